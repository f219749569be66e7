import { entryLimit } from "../entries/eligibility.js";
import { type Entry, type EntryParams, withParams } from "../entries/entry.js";
import { compareScores, type Measures, type Score, scoreOf } from "../ranking/index.js";
import { metricFor } from "../ranking/metric.js";
import { paretoFront } from "../ranking/pareto.js";
import { trackLimit } from "../rules/index.js";
import type { RunOptions } from "../simulate/options.js";
import type { EntryResult } from "../simulate/result.js";
import { runEntries } from "../simulate/run.js";
import type { Finding } from "../support/findings.js";
import type { TraceSet } from "../traces/trace.js";
import { combinationsOf, type Grid } from "./grid.js";
import { UnusableEntryError } from "./observe.js";

export interface Combination extends Score {
  /** The swept parameters alone. */
  params: EntryParams;
  bits: number;
  /** One that is over the budget of the entry's track is scored all the same. A `failed` one has no score. */
  status: "ok" | "over-budget" | "failed";
  pareto: boolean;
  findings: Finding[];
}

export interface Sweep {
  id: string;
  track: string;
  limit: number | null;
  set: string;
  metric: keyof Measures;
  parameters: string[];
  combinations: Combination[];
  /** For each track, the best combination that fits it, as a place in `combinations`. */
  best: { track: string; limit: number | null; combination: number | null }[];
  /** How many simulations were run, and not found in the cache. */
  simulated: number;
}

function combinationOf(params: EntryParams, result: EntryResult): Combination {
  const { bits, mpki, mispredictionRate, categories, traces, findings } = result;
  const status = traces.length === 0 ? "failed" : result.ok ? "ok" : "over-budget";
  return { params, bits, status, pareto: false, mpki, mispredictionRate, categories, traces, findings };
}

/** Scores an entry with every combination of the grid, in parallel and through the cache. */
export async function sweepEntry(entry: Entry, grid: Grid, set: TraceSet, options: RunOptions): Promise<Sweep> {
  if (entry.problem) throw new UnusableEntryError(entry, [entry.problem]);
  const { rules } = options;
  const settings = combinationsOf(grid);
  const variants = settings.map((params) => withParams(entry, params));
  const results = await runEntries(variants, set, { ...options, overBudget: true });
  const combinations = results.map((result, place) => combinationOf(settings[place], result));

  const ranked = combinations.filter(({ status }) => status !== "failed").sort(compareScores);
  const points = ranked.map((combination) => ({ combination, bits: combination.bits, score: scoreOf(combination) }));
  for (const { combination } of paretoFront(points)) combination.pareto = true;
  const best = Object.keys(rules.tracks).map((track) => {
    const limit = trackLimit(rules, track);
    const winner = ranked.find(({ bits }) => limit === null || bits <= limit);
    return { track, limit, combination: winner ? combinations.indexOf(winner) : null };
  });
  return {
    id: entry.id,
    track: entry.manifest.track,
    limit: entryLimit(entry, rules),
    set: set.name,
    metric: metricFor(set.traces).key,
    parameters: [...grid.keys()],
    best,
    simulated: results.reduce((sum, result) => sum + result.simulated, 0),
    combinations,
  };
}
