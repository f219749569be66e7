import type { Entry } from "../entries/entry.js";
import { type Measures, scoreTraces, type TraceScore } from "../ranking/index.js";
import type { RunOptions } from "../simulate/options.js";
import { countedBranches } from "../traces/store/split.js";
import type { Trace, TraceSet } from "../traces/trace.js";
import { idealsOf, observeEntry } from "./observe.js";
import { PATTERNS } from "./patterns.js";
import type { BranchProfile, Tally } from "./profile.js";
import type { Observation } from "./worker.js";

/** Chang, Hao, Yeh and Patt, "Branch Classification", Table II: the highest taken percentage of each class. */
const TAKEN_RATE_CLASSES = [5, 10, 50, 90, 95, 100];

export interface ClassTally extends Tally {
  name: string;
}

export interface TableUse {
  name: string;
  entries: number;
  bits: number;
  /** How many entries were read or written, by trace. State starts afresh on each. */
  touched: number[];
}

export interface ExplainedTrace extends TraceScore {
  /** Every static conditional branch, costliest first. */
  branches: BranchProfile[];
  timeline: (Measures & { mispredictions: number })[];
}

export interface Limit extends Measures {
  name: string;
  /** By trace. */
  mispredictions: number[];
}

export interface Explanation extends Measures {
  id: string;
  track: string;
  params: Readonly<Record<string, unknown>>;
  bits: number;
  limit: number | null;
  set: string;
  mispredictions: number;
  traces: ExplainedTrace[];
  takenRateClasses: (ClassTally & { takenAbove: number; takenUpTo: number; branches: number })[];
  patternClasses: ClassTally[];
  tables: TableUse[];
  /** What the hooks added to each `state.statistic`, in all and by trace. */
  statistics: { name: string; total: number; byTrace: number[] }[];
  /** With `limits`. GPPM-ideal is left out if a trace is too long for it. */
  limits?: Limit[];
}

export const sumOf = <Item>(items: readonly Item[], value: (item: Item) => number): number =>
  items.reduce((sum, item) => sum + value(item), 0);

function added(tallies: readonly Tally[]): Tally {
  return {
    executions: sumOf(tallies, (tally) => tally.executions),
    mispredictions: sumOf(tallies, (tally) => tally.mispredictions),
  };
}

function takenRateClasses(branches: readonly BranchProfile[]): Explanation["takenRateClasses"] {
  // In whole numbers, so that exactly 5% is in the first class.
  const classOf = ({ taken, executions }: BranchProfile): number =>
    TAKEN_RATE_CLASSES.findIndex((percent) => 100 * taken <= percent * executions);
  return TAKEN_RATE_CLASSES.map((percent, index) => {
    const members = branches.filter((branch) => classOf(branch) === index);
    const range = { takenAbove: (TAKEN_RATE_CLASSES[index - 1] ?? 0) / 100, takenUpTo: percent / 100 };
    return { name: `SC${index + 1}`, ...range, branches: members.length, ...added(members) };
  });
}

/** Traces do not say where instructions fall between branches, so each stretch gets its share of them. */
function timelineOf(trace: Trace, { timeline }: Observation): ExplainedTrace["timeline"] {
  return timeline.map(({ branches, conditional, mispredictions }) => ({
    mispredictions,
    mpki: trace.instructions
      ? (1000 * mispredictions * countedBranches(trace)) / (trace.instructions * branches)
      : null,
    mispredictionRate: conditional > 0 ? mispredictions / conditional : 0,
  }));
}

async function limitsOf(traces: readonly Trace[], observations: Observation[], options: RunOptions): Promise<Limit[]> {
  const limit = (name: string, mispredictions: number[]): Limit => {
    const { mpki, mispredictionRate } = scoreTraces(
      traces.map((t, i) => ({ ...t, mispredictions: mispredictions[i] })),
    );
    return { name, mpki, mispredictionRate, mispredictions };
  };
  const minority = ({ taken, executions }: BranchProfile): number => Math.min(taken, executions - taken);
  const best = limit(
    "best-static",
    observations.map(({ branches }) => sumOf(branches, minority)),
  );
  const ideals = (await idealsOf(traces, options)).filter((ideal) => ideal !== null);
  if (ideals.length < traces.length) return [best];
  return [
    best,
    limit(
      "gppm-ideal-4k",
      ideals.map((ideal) => ideal.limitedMispredictions),
    ),
    limit(
      "gppm-ideal",
      ideals.map((ideal) => ideal.mispredictions),
    ),
  ];
}

/** Where an entry's mispredictions come from. `limits` adds what predictors that know the whole trace would score. */
export async function explainEntry(
  entry: Entry,
  set: TraceSet,
  options: RunOptions & { limits?: boolean },
): Promise<Explanation> {
  const { bits, limit, observations } = await observeEntry(entry, set.traces, options);
  const counts = observations.map(({ branches }) => added(branches).mispredictions);
  const score = scoreTraces(set.traces.map((trace, place) => ({ ...trace, mispredictions: counts[place] })));
  return {
    id: entry.id,
    track: entry.manifest.track,
    params: entry.source.params,
    bits,
    limit,
    set: set.name,
    mpki: score.mpki,
    mispredictionRate: score.mispredictionRate,
    mispredictions: sumOf(counts, (count) => count),
    takenRateClasses: takenRateClasses(observations.flatMap(({ branches }) => branches)),
    patternClasses: PATTERNS.map((name, index) => ({
      name,
      ...added(observations.map(({ patterns }) => patterns[index])),
    })),
    tables: observations[0].usage.map(({ name, entries, bits }, index) => ({
      name,
      entries,
      bits,
      touched: observations.map(({ usage }) => usage[index].touched),
    })),
    statistics: observations[0].statistics.map(({ name }, index) => {
      const byTrace = observations.map(({ statistics }) => statistics[index].total);
      return { name, total: sumOf(byTrace, (total) => total), byTrace };
    }),
    ...(options.limits && { limits: await limitsOf(set.traces, observations, options) }),
    traces: score.traces.map((trace, place) => ({
      ...trace,
      timeline: timelineOf(set.traces[place], observations[place]),
      branches: observations[place].branches.sort((a, b) => b.mispredictions - a.mispredictions || a.pc - b.pc),
    })),
  };
}
