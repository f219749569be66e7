import type { Measures } from "../../ranking/index.js";
import { describeMeasure } from "../../ranking/measure.js";
import { formatScore, type Metric, metricFor } from "../../ranking/metric.js";
import { formatCount, plural } from "../../support/numbers.js";
import type { BranchDifference, Comparison } from "../compare.js";
import { sumOf } from "../explain.js";
import { address, count, describeBits, type Report, type ReportCell, type ReportSection, rate } from "./report.js";

/** B's excess over A. Its bar leans to A's side, the left, when A is better. */
function difference(value: number, largest: number, format: (size: number) => string): ReportCell {
  const sign = value > 0 ? "+" : value < 0 ? "-" : "";
  return { value, text: sign + format(Math.abs(value)), lean: largest > 0 ? -value / largest : 0 };
}

function scoresPart(id: string, heading: string, pairs: [string, Measures, Measures][], metric: Metric): ReportSection {
  const scores = pairs.map(([name, a, b]) => ({ name, a: metric.of(a), b: metric.of(b) }));
  const largest = Math.max(...scores.map(({ a, b }) => Math.abs(b - a)));
  return {
    id,
    title: `By ${heading.toLowerCase()}`,
    lead: `${metric.title}; lower is better.`,
    columns: [heading, "A", "B", "B minus A", "Better"],
    rows: scores.map(({ name, a, b }) => ({
      cells: [
        name,
        ...[a, b].map((value) => ({ value, text: formatScore(value) })),
        difference(b - a, largest, formatScore),
        a === b ? "tie" : a < b ? "A" : "B",
      ],
    })),
  };
}

function winsPart(side: "a" | "b", label: string, branches: readonly BranchDifference[], top: number): ReportSection {
  const size = ({ a, b }: BranchDifference): number => Math.abs(a - b);
  const won = branches.filter(({ a, b }) => (side === "a" ? a < b : b < a));
  const saved = plural(sumOf(won, size), "miss", "misses");
  return {
    id: `wins-${side}`,
    title: `Branches where ${side.toUpperCase()} is better`,
    lead:
      won.length > 0
        ? `${label} saves ${saved} on ${plural(won.length, "static branch", "static branches")}.`
        : "None.",
    columns: ["Trace", "Address", "Pattern", "Executions", "Taken", "A misses", "B misses", "B minus A"],
    rows: won.slice(0, top).map((branch) => ({
      cells: [
        branch.trace,
        address(branch.pc),
        branch.pattern,
        count(branch.executions),
        rate(branch.taken, branch.executions),
        count(branch.a),
        count(branch.b),
        difference(branch.b - branch.a, size(branches[0]), formatCount),
      ],
    })),
  };
}

export function comparisonReport({ a, b, set, summary, branches }: Comparison, top: number): Report {
  const metric = metricFor(a.traces);
  const paired = (items: "traces" | "categories"): [string, Measures, Measures][] =>
    a[items].map((item, index) => [item.name, item, b[items][index]]);
  return {
    command: "cbp compare",
    title: `${a.label} against ${b.label} on ${set}`,
    lead: [summary, ...describeMeasure(a.traces)].join(" "),
    figures: Object.entries({ A: a, B: b }).map(([letter, side]) => ({
      label: `${letter}, ${side.label}`,
      value: `${formatScore(metric.of(side))} ${metric.title}`,
      note: `${formatCount(side.bits)} bits, ${describeBits(side.bits, side.limit, side.track)}`,
    })),
    parts: [
      ...(a.categories.length > 1 ? [scoresPart("categories", "Category", paired("categories"), metric)] : []),
      scoresPart("traces", "Trace", paired("traces"), metric),
      ...(branches ? [winsPart("a", a.label, branches, top), winsPart("b", b.label, branches, top)] : []),
    ],
  };
}
