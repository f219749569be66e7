import { type Measures, rank, scoreTraces } from "../ranking/index.js";
import { gainOver, type Metric, metricFor } from "../ranking/metric.js";
import { type Gap, measureGap } from "../ranking/noise.js";
import type { ScoredRecord } from "../results/look-up.js";
import { scoreRecord } from "../results/look-up.js";
import type { StoredEntry, StoredResults, StoredTrace } from "../results/stored.js";
import { type Rules, trackLimit, tracksFor } from "../rules/index.js";
import { SCORING_VERSION } from "../simulate/result-cache.js";

export interface BoardEntry extends ScoredRecord {
  /** The mean, and each trace's score, in the board's metric. */
  score: number;
  traceScores: number[];
  gain: number | null;
  /** The score is of an earlier version of the entry or of the harness, and waits to be simulated again. */
  earlier: boolean;
  /** Its means on the hidden set, if this same source was scored there. */
  hidden: Measures | null;
  /** Those means are of an earlier scoring version. */
  hiddenEarlier: boolean;
}

/** An entry's row in one track. */
export interface BoardRow {
  entry: BoardEntry;
  rank: number;
  /** It was entered in another track, and fits this one too. */
  guest: boolean;
  next: { entry: BoardEntry; gap: Gap } | null;
  /** `shift` is the places gained there, among the entries that were scored on both sets. */
  hidden: { rank: number; shift: number } | null;
}

export interface TrackBoard {
  name: string;
  limit: number | null;
  standings: BoardRow[];
  /** How many entries are ranked, which may be more than a public board shows. */
  size: number;
}

export interface Board {
  rules: Rules;
  set: string;
  traces: StoredTrace[];
  metric: Metric;
  categories: string[];
  baseline: BoardEntry | undefined;
  hidden: { traces: number; metric: Metric } | null;
  tracks: TrackBoard[];
  /** Those that stand in at least one track, best first. */
  entries: BoardEntry[];
  /** Refused or failed. */
  unranked: StoredEntry[];
  /** What is wrong between merged entries, for the maintainers to put right. */
  clashes?: string[];
}

function hiddenPlaces(members: readonly BoardEntry[]): Map<string, BoardRow["hidden"]> {
  const onBoth = members.filter((entry) => entry.hidden);
  const publicRanks = new Map(rank(onBoth).map((entry) => [entry.id, entry.rank]));
  const hiddenRanks = rank(onBoth.map(({ id, bits, hidden }) => ({ id, bits, ...(hidden as Measures) })));
  return new Map(hiddenRanks.map(({ id, rank }) => [id, { rank, shift: (publicRanks.get(id) as number) - rank }]));
}

type GapOf = (a: BoardEntry, b: BoardEntry) => Gap;

function trackBoard(name: string, entries: readonly BoardEntry[], rules: Rules, gapOf: GapOf): TrackBoard {
  const members = entries.filter((entry) => tracksFor(entry, rules).includes(name));
  const hidden = hiddenPlaces(members);
  const standings = rank(members).map(
    (entry, index, ranked): BoardRow => ({
      entry,
      rank: entry.rank,
      guest: entry.track !== name,
      next: index + 1 < ranked.length ? { entry: ranked[index + 1], gap: gapOf(entry, ranked[index + 1]) } : null,
      hidden: hidden.get(entry.id) ?? null,
    }),
  );
  return { name, limit: trackLimit(rules, name), standings, size: standings.length };
}

/** Most neighbours meet again in the larger tracks. */
function rememberingGaps(): GapOf {
  const known = new Map<string, Gap>();
  return (a, b) => {
    const pair = JSON.stringify([a.id, b.id]);
    const gap = known.get(pair) ?? measureGap(a.traceScores, b.traceScores, a.traces);
    known.set(pair, gap);
    return gap;
  };
}

/**
 * Ranks stored results in every track of the rules. `hidden` adds each entry's rank on the hidden set, and `outdated`
 * the last scores of entries that wait to be simulated.
 */
export function buildBoard(
  results: StoredResults,
  rules: Rules,
  hidden?: StoredResults,
  outdated: readonly StoredEntry[] = [],
): Board {
  const metric = metricFor(results.traces);
  const isScored = (entry: StoredEntry): boolean => entry.status === "scored";
  const hiddenEntries = new Map(hidden?.entries.filter(isScored).map((entry) => [entry.id, entry]));
  const scored = [...results.entries, ...outdated].filter(isScored).map((entry): BoardEntry => {
    const score = scoreRecord(entry, results.traces);
    const twin = hiddenEntries.get(entry.id);
    const there = hidden && twin?.digest === entry.digest ? scoreRecord(twin, hidden.traces) : undefined;
    return {
      ...score,
      score: metric.of(score),
      traceScores: score.traces.map(metric.of),
      gain: null,
      earlier: outdated.includes(entry),
      hiddenEarlier: there !== undefined && there.scoring !== SCORING_VERSION,
      hidden: there ? { mpki: there.mpki, mispredictionRate: there.mispredictionRate } : null,
    };
  });
  const baseline = scored.find((entry) => entry.id === rules.baselines[0]);
  for (const entry of scored) entry.gain = gainOver(baseline?.score, entry.score);

  const gapOf = rememberingGaps();
  const anyHidden = hidden && scored.some((entry) => entry.hidden);
  return {
    rules,
    set: results.name,
    traces: results.traces,
    metric,
    categories: scoreTraces(results.traces.map((trace) => ({ ...trace, mispredictions: 0 }))).categories.map(
      (category) => category.name,
    ),
    baseline,
    hidden: anyHidden ? { traces: hidden.traces.length, metric: metricFor(hidden.traces) } : null,
    tracks: Object.keys(rules.tracks).map((name) => trackBoard(name, scored, rules, gapOf)),
    entries: rank(scored.filter((entry) => tracksFor(entry, rules).length > 0)),
    unranked: results.entries.filter((entry) => !isScored(entry)),
  };
}
