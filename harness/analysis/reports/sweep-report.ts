import type { Html } from "../../html/html.js";
import { storageScatter } from "../../html/scatter.js";
import { describeMeasure } from "../../ranking/measure.js";
import { formatScore, type Metric, metricFor } from "../../ranking/metric.js";
import type { TraceFacts } from "../../simulate/result.js";
import { formatCount, formatPercent, plural } from "../../support/numbers.js";
import { formatValue } from "../compare.js";
import type { Combination, Sweep } from "../sweep.js";
import { count, type Report, type ReportCell, type ReportSection } from "./report.js";

const NOTHING: ReportCell = { value: null, text: "-" };

export function settingsOf({ params }: Combination): string {
  return Object.entries(params)
    .map(([key, value]) => `${key}=${formatValue(value)}`)
    .join(" ");
}

function scoreCell(combination: Combination, metric: Metric): ReportCell {
  return { value: metric.of(combination), text: formatScore(metric.of(combination)) };
}

function noteOn(combination: Combination, { limit, track }: Sweep): string {
  const { status, bits, pareto, findings } = combination;
  if (status === "failed") return `failed: ${findings.at(-1)?.code}`;
  const over = status === "over-budget" && `over ${track} by ${formatCount(bits - (limit ?? 0))}`;
  return [pareto && "Pareto", over].filter(Boolean).join(", ");
}

function chart(sweep: Sweep, scored: readonly Combination[], metric: Metric): Html {
  const points = scored.map((combination) => ({
    id: settingsOf(combination),
    label: settingsOf(combination),
    bits: combination.bits,
    score: metric.of(combination),
    detail: `${formatScore(metric.of(combination))} ${metric.title} with ${formatCount(combination.bits)} bits`,
    style: combination.status === "ok" ? "fits" : "outside",
  }));
  return storageScatter(points, {
    scoreTitle: metric.title,
    limits: sweep.best.flatMap(({ track, limit }) => (limit === null ? [] : [{ name: track, bits: limit }])),
    legend: [
      { style: "fits", label: `Fits ${sweep.track}` },
      { style: "outside", label: "Over budget" },
    ],
  });
}

function combinationsPart(sweep: Sweep, scored: readonly Combination[], metric: Metric): ReportSection {
  const winner = sweep.best.find(({ track }) => track === sweep.track)?.combination;
  const withRate = metric.key === "mpki";
  const setting = (key: string, value: unknown): ReportCell =>
    sweep.combinations.every(({ params }) => typeof params[key] === "number")
      ? { value: value as number, text: formatValue(value) }
      : formatValue(value);
  const rows = sweep.combinations.map((combination, place) => {
    const { params, bits, status, mispredictionRate } = combination;
    const rate = { value: mispredictionRate, text: formatPercent(mispredictionRate) };
    const scores = [scoreCell(combination, metric), ...(withRate ? [rate] : [])];
    const cells = [
      ...sweep.parameters.map((key) => setting(key, params[key])),
      status === "failed" && bits === 0 ? NOTHING : count(bits),
      ...scores.map((cell) => (status === "failed" ? NOTHING : cell)),
      noteOn(combination, sweep),
    ];
    return { cells, chosen: place === winner };
  });
  return {
    id: "combinations",
    title: "Every combination",
    lead: "One on the Pareto front is beaten by no other of its size or less.",
    columns: [...sweep.parameters, "Storage bits", metric.title, ...(withRate ? ["Miss rate"] : []), "Note"],
    rows,
    chart: scored.length > 0 ? chart(sweep, scored, metric) : undefined,
  };
}

function bestPart({ best, combinations }: Sweep, metric: Metric): ReportSection {
  return {
    id: "best",
    title: "The best that fits each track",
    lead: "Ties go to fewer bits.",
    columns: ["Track", "Parameters", "Storage bits", metric.title],
    rows: best.map(({ track, combination }) => {
      if (combination === null) return { cells: [track, "none fits", NOTHING, NOTHING] };
      const winner = combinations[combination];
      return { cells: [track, settingsOf(winner), count(winner.bits), scoreCell(winner, metric)] };
    }),
  };
}

/** Each cause once, however many combinations it stopped. */
function failuresPart({ combinations }: Sweep): ReportSection[] {
  const causes = new Map<string, Combination[]>();
  for (const combination of combinations.filter(({ status }) => status === "failed")) {
    const { file, line, message } = combination.findings.at(-1) ?? {};
    const cause = `${file}:${line}: ${message}`;
    causes.set(cause, [...(causes.get(cause) ?? []), combination]);
  }
  const rows = [...causes].map(([cause, [first, ...others]]) => ({
    cells: [settingsOf(first) + (others.length > 0 ? ` and ${others.length} more` : ""), cause],
  }));
  const lead = "These were refused, or failed on a trace.";
  return rows.length > 0
    ? [{ id: "failures", title: "Without a score", lead, columns: ["Parameters", "Cause"], rows }]
    : [];
}

export function sweepReport(sweep: Sweep, traces: readonly TraceFacts[]): Report {
  const metric = metricFor(traces);
  const scored = sweep.combinations.filter(({ status }) => status !== "failed");
  const alike = scored.length > 1 && new Set(scored.map((one) => `${one.bits} ${metric.of(one)}`)).size === 1;
  const warning = alike
    ? ` All score the same: check that the entry reads ${sweep.parameters.join(" and ")} from its params.`
    : "";
  return {
    command: "cbp sweep",
    title: `Sweep of ${sweep.id} over ${sweep.parameters.join(", ")}`,
    lead: [
      `${plural(sweep.combinations.length, "combination")} on ${sweep.set}, ${plural(traces.length, "trace")}.${warning}`,
      ...describeMeasure(traces),
    ].join(" "),
    figures: [],
    parts: [combinationsPart(sweep, scored, metric), bestPart(sweep, metric), ...failuresPart(sweep)],
  };
}
