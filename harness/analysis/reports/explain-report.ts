import { describeMeasure } from "../../ranking/measure.js";
import { formatScore, type Metric, metricFor } from "../../ranking/metric.js";
import { formatCount, formatPercent, plural } from "../../support/numbers.js";
import { IDEAL_MOST_BRANCHES, IDEAL_SEQUENCE_LENGTH, IDEAL_TABLE_SIZE } from "../control-flow.js";
import { type ClassTally, type Explanation, sumOf } from "../explain.js";
import type { Pattern } from "../patterns.js";
import {
  address,
  count,
  describeBits,
  type Report,
  type ReportCell,
  type ReportSection,
  rate,
  share,
} from "./report.js";
import { timelinePart } from "./timeline.js";

const MOST_TABLES = 40;

const REMEDIES: Record<Pattern, string> = {
  biased: "nearly always one way: misses are aliasing or rare exceptions",
  loop: "1110 1110: a longer history or a loop predictor",
  alternating: "10 10 10: a short local history",
  repeating: "11010 11010: a local history as long as the period",
  other: "no pattern of its own: global history, or noise",
};

const LIMIT_NAMES: Record<string, [name: string, knows: string]> = {
  "best-static": ["Best static", "each branch's commoner direction"],
  "gppm-ideal-4k": ["GPPM-ideal, 4K", `the ${formatCount(IDEAL_TABLE_SIZE)} most useful paths`],
  "gppm-ideal": ["GPPM-ideal", `every path of up to ${IDEAL_SEQUENCE_LENGTH} branches`],
};

function costliest({ traces, mispredictions }: Explanation, top: number): ReportSection {
  const shown = traces
    .flatMap(({ name, branches }) => branches.slice(0, top).map((branch) => ({ name, ...branch })))
    .filter((branch) => branch.mispredictions > 0)
    .sort((a, b) => b.mispredictions - a.mispredictions)
    .slice(0, top);
  const all = plural(
    sumOf(traces, (trace) => trace.branches.length),
    "static branch",
    "static branches",
  );
  const caused = formatPercent(sumOf(shown, (branch) => branch.mispredictions) / mispredictions, 1);
  return {
    id: "branches",
    title: "The branches that cost most",
    lead:
      mispredictions > 0
        ? `${formatCount(shown.length)} of the ${all}, with ${caused} of the misses.`
        : "No branch is ever missed.",
    columns: ["Trace", "Address", "Pattern", "Executions", "Taken", "Misses", "Miss rate", "Of all misses"],
    rows: shown.map((branch) => ({
      cells: [
        branch.name,
        address(branch.pc),
        branch.pattern,
        count(branch.executions),
        rate(branch.taken, branch.executions),
        count(branch.mispredictions),
        rate(branch.mispredictions, branch.executions),
        share(branch.mispredictions, mispredictions, shown[0].mispredictions),
      ],
    })),
  };
}

const CLASS_COLUMNS = ["Of executions", "Misses", "Miss rate", "Of all misses"];

function classCells(tally: ClassTally, { traces, mispredictions }: Explanation): ReportCell[] {
  return [
    share(
      tally.executions,
      sumOf(traces, (trace) => trace.conditional),
    ),
    count(tally.mispredictions),
    rate(tally.mispredictions, tally.executions),
    share(tally.mispredictions, mispredictions),
  ];
}

function byTakenRate(explanation: Explanation): ReportSection {
  return {
    id: "taken",
    title: "Misses by taken rate",
    lead: "Chang's classes. Branches that mostly go one way want a short history, and mixed ones a long history.",
    columns: ["Class", "Taken", "Branches", ...CLASS_COLUMNS],
    rows: explanation.takenRateClasses.map((tally) => ({
      cells: [
        tally.name,
        `${Math.round(tally.takenAbove * 100)}-${formatPercent(tally.takenUpTo, 0)}`,
        count(tally.branches),
        ...classCells(tally, explanation),
      ],
    })),
  };
}

function byPattern(explanation: Explanation): ReportSection {
  return {
    id: "patterns",
    title: "Misses by pattern",
    lead: "Evers's classes: what the branch's own outcomes looked like just before each execution.",
    columns: ["Pattern", ...CLASS_COLUMNS, "What it is, and what helps"],
    rows: explanation.patternClasses.map((tally) => ({
      cells: [tally.name, ...classCells(tally, explanation), REMEDIES[tally.name as Pattern]],
    })),
  };
}

function tableUse({ tables }: Explanation): ReportSection {
  // A register is all used or not at all, so only an unused one is news.
  const listed = tables.filter(({ entries, touched }) => entries > 1 || Math.max(...touched) === 0);
  const largest = new Set(listed.toSorted((a, b) => b.entries * b.bits - a.entries * a.bits).slice(0, MOST_TABLES));
  const more =
    listed.length > largest.size ? ` The ${MOST_TABLES} largest of ${formatCount(listed.length)}; --json has all.` : "";
  return {
    id: "tables",
    title: "How much of each table was touched",
    lead:
      listed.length > 0
        ? `Entries ever read or written in one trace. Storage that no trace touches could be spent elsewhere.${more}`
        : "This entry has no tables.",
    columns: ["Table", "Entries", "Bits", "Least", "Mean", "Most"],
    rows: listed
      .filter((table) => largest.has(table))
      .map(({ name, entries, bits, touched }) => ({
        cells: [
          name,
          count(entries),
          count(entries * bits),
          rate(Math.min(...touched), entries),
          share(sumOf(touched, (used) => used) / touched.length, entries),
          rate(Math.max(...touched), entries),
        ],
      })),
  };
}

function statisticsPart({ statistics, traces }: Explanation): ReportSection[] {
  const conditional = sumOf(traces, (trace) => trace.conditional);
  const total = (value: number): ReportCell =>
    Number.isInteger(value) ? count(value) : { value, text: value.toFixed(3) };
  const part: ReportSection = {
    id: "statistics",
    title: "The entry's own statistics",
    lead: "What the hooks added to each state.statistic, over all traces.",
    columns: ["Statistic", "Total", "Per 100 conditional branches"],
    rows: statistics.map(({ name, total: value }) => ({
      cells: [name, total(value), { value: value / conditional, text: ((100 * value) / conditional).toFixed(2) }],
    })),
  };
  return statistics.length > 0 ? [part] : [];
}

function limitsPart(explanation: Explanation, metric: Metric): ReportSection[] {
  const { limits, id } = explanation;
  if (!limits) return [];
  const rows = [
    { name: id, knows: "only the past", score: metric.of(explanation), misses: explanation.mispredictions },
    ...limits.map((limit) => {
      const [name, knows] = LIMIT_NAMES[limit.name];
      return { name, knows, score: metric.of(limit), misses: sumOf(limit.mispredictions, (misses) => misses) };
    }),
  ];
  const worst = Math.max(...rows.map((row) => row.score)) || 1;
  const lead =
    limits.length > 1
      ? "Predictors that have seen the whole trace in advance. The last one memorises noise too, so no real predictor comes near it on a hard trace."
      : `GPPM-ideal is left out: it takes traces of up to ${formatCount(IDEAL_MOST_BRANCHES)} conditional branches.`;
  const part: ReportSection = {
    id: "limits",
    title: "How far there is to go",
    lead,
    columns: ["Predictor", "What it knows", "Misses", metric.title],
    rows: rows
      .map(({ name, knows, score, misses }, index) => ({
        score,
        chosen: index === 0,
        cells: [name, knows, count(misses), { value: score, text: formatScore(score), share: score / worst }],
      }))
      .sort((a, b) => b.score - a.score),
  };
  return [part];
}

export function explanationReport(explanation: Explanation, top: number): Report {
  const { id, set, traces, bits, limit, track, mispredictions } = explanation;
  const metric = metricFor(traces);
  const conditional = formatCount(sumOf(traces, (trace) => trace.conditional));
  return {
    command: "cbp explain",
    title: `Where ${id} misses`,
    lead: [`On ${set}, ${plural(traces.length, "trace")}.`, ...describeMeasure(traces)].join(" "),
    figures: [
      { label: metric.title, value: formatScore(metric.of(explanation)), note: "the mean over the traces" },
      { label: "Misses", value: formatCount(mispredictions), note: `in ${conditional} conditional branches` },
      { label: "Bits", value: formatCount(bits), note: describeBits(bits, limit, track) },
    ],
    parts: [
      ...(top > 0 ? [costliest(explanation, top)] : []),
      ...statisticsPart(explanation),
      byTakenRate(explanation),
      byPattern(explanation),
      timelinePart(traces, metric),
      tableUse(explanation),
      ...limitsPart(explanation, metric),
    ],
  };
}
