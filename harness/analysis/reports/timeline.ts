import { type Axis, linearAxis, plot, polyline } from "../../html/axes.js";
import { type Html, html } from "../../html/html.js";
import { formatScore, type Metric } from "../../ranking/metric.js";
import { type ExplainedTrace, sumOf } from "../explain.js";
import type { ReportCell, ReportSection } from "./report.js";

const LEVELS = "▁▂▃▄▅▆▇█";

const PROGRESS: Axis = {
  title: "",
  place: (value) => value,
  ticks: [0, 0.5, 1].map((value) => ({ value, label: `${value * 100}%` })),
};

function sparkline(scores: readonly number[]): string {
  const peak = Math.max(...scores) || 1;
  return scores.map((score) => LEVELS[Math.round((score / peak) * (LEVELS.length - 1))]).join("");
}

function chart(name: string, scores: readonly number[], metric: Metric): Html {
  const y = linearAxis(name, 0, Math.max(...scores), 3);
  const line = scores.flatMap((score, index) =>
    [index, index + 1].map((edge): [number, number] => [edge / scores.length, y.place(score)]),
  );
  const marks = [polyline([[0, 0], ...line, [1, 0]], "area"), polyline(line, "")];
  return plot(PROGRESS, y, `${metric.title} over the course of ${name}`, marks, "small");
}

export function timelinePart(traces: readonly ExplainedTrace[], metric: Metric): ReportSection {
  const series = traces.map((trace) => ({ trace, scores: trace.timeline.map(metric.of) }));
  const score = (value: number): ReportCell => ({ value, text: formatScore(value) });
  const firstTenth = (scores: number[]): number => {
    const start = scores.slice(0, Math.ceil(scores.length / 10));
    return sumOf(start, (value) => value) / start.length;
  };
  return {
    id: "time",
    title: `${metric.title} over time`,
    lead: "Each trace from start to end, on its own scale. A high start is warm-up; a later step is a new phase.",
    columns: ["Trace", metric.title, "First 10%", "Course"],
    rows: series.map(({ trace, scores }) => ({
      cells: [trace.name, score(metric.of(trace)), score(firstTenth(scores)), sparkline(scores)],
    })),
    chart: html`<div class="multiples">${series.map(({ trace, scores }) => chart(trace.name, scores, metric))}</div>`,
    chartOnly: true,
  };
}
