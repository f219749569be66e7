import type { Entry } from "../entries/entry.js";
import { type Measures, type Score, scoreTraces } from "../ranking/index.js";
import { metricFor } from "../ranking/metric.js";
import { describeGap, type Gap, measureGap } from "../ranking/noise.js";
import type { RunOptions } from "../simulate/options.js";
import { runEntries } from "../simulate/run.js";
import type { TraceSet } from "../traces/trace.js";
import { sumOf } from "./explain.js";
import { observeEntry, UnusableEntryError } from "./observe.js";
import type { BranchProfile } from "./profile.js";

export interface Side extends Score {
  id: string;
  /** The id, with the params that tell the two sides apart. */
  label: string;
  track: string;
  params: Readonly<Record<string, unknown>>;
  bits: number;
  limit: number | null;
}

/** A static branch that one side mispredicts more often; `a` and `b` are their counts. */
export interface BranchDifference extends Omit<BranchProfile, "mispredictions"> {
  trace: string;
  a: number;
  b: number;
}

export interface Comparison {
  set: string;
  metric: keyof Measures;
  a: Side;
  b: Side;
  gap: Gap;
  summary: string;
  /** The largest difference first. Absent if branches were not asked for. */
  branches?: BranchDifference[];
}

interface Measured {
  bits: number;
  limit: number | null;
  counts: number[];
  branches?: BranchProfile[][];
}

export const formatValue = (value: unknown): string => (typeof value === "string" ? value : JSON.stringify(value));

function ownSettings(entry: Entry, other: Entry): string {
  return Object.entries(entry.source.params)
    .filter(([key, value]) => JSON.stringify(value) !== JSON.stringify(other.source.params[key]))
    .map(([key, value]) => `${key}=${formatValue(value)}`)
    .join(", ");
}

function labelOf(entry: Entry, other: Entry, letter: string): string {
  if (entry.id !== other.id) return entry.id;
  return `${entry.id} (${ownSettings(entry, other) || (ownSettings(other, entry) ? "default" : letter)})`;
}

async function observed(entry: Entry, set: TraceSet, options: RunOptions): Promise<Measured> {
  const { bits, limit, observations } = await observeEntry(entry, set.traces, options);
  const branches = observations.map((observation) => observation.branches);
  return { bits, limit, branches, counts: branches.map((all) => sumOf(all, (branch) => branch.mispredictions)) };
}

async function scored(entry: Entry, set: TraceSet, options: RunOptions): Promise<Measured> {
  const [{ bits, limit, traces, findings }] = await runEntries([entry], set, { ...options, overBudget: true });
  if (traces.length === 0) throw new UnusableEntryError(entry, findings);
  return { bits, limit, counts: traces.map((trace) => trace.mispredictions) };
}

/** Both sides list a trace's branches in the same order, that in which they first appear. */
function differences(set: TraceSet, a: BranchProfile[][], b: BranchProfile[][]): BranchDifference[] {
  return set.traces
    .flatMap(({ name }, place) =>
      a[place].map(({ mispredictions, ...branch }, index) => ({
        trace: name,
        ...branch,
        a: mispredictions,
        b: b[place][index].mispredictions,
      })),
    )
    .filter((branch) => branch.a !== branch.b)
    .sort((x, y) => Math.abs(y.a - y.b) - Math.abs(x.a - x.b));
}

/** Who wins where. Without `branches` it needs only the scores, which may be in the cache. */
export async function compareEntries(
  first: Entry,
  second: Entry,
  set: TraceSet,
  options: RunOptions & { branches?: boolean },
): Promise<Comparison> {
  const measure = options.branches === false ? scored : observed;
  const measured = [await measure(first, set, options), await measure(second, set, options)];
  const labels = [labelOf(first, second, "a"), labelOf(second, first, "b")];
  const [a, b] = [first, second].map(({ id, manifest, source }, side): Side => {
    const { bits, limit, counts } = measured[side];
    const score = scoreTraces(set.traces.map((trace, place) => ({ ...trace, mispredictions: counts[place] })));
    return { id, label: labels[side], track: manifest.track, params: source.params, bits, limit, ...score };
  });
  const metric = metricFor(set.traces);
  const gap = measureGap(a.traces.map(metric.of), b.traces.map(metric.of), set.traces);
  const [ofA, ofB] = measured.map(({ branches }) => branches);
  return {
    set: set.name,
    metric: metric.key,
    summary: describeGap(gap, a.label, b.label, metric.unit),
    gap,
    a,
    b,
    ...(ofA && ofB && { branches: differences(set, ofA, ofB) }),
  };
}
