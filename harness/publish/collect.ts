import type { Entry } from "../entries/index.js";
import { realPath } from "../entries/places.js";
import type { Competition } from "../rules/index.js";
import { auditAll } from "../simulate/audit-all.js";
import { cachedCount, type RunOptions, runEntries } from "../simulate/index.js";
import type { AuditReport } from "../simulate/result.js";
import { byCodeUnit } from "../support/digest.js";
import { InputError } from "../support/errors.js";
import { packageRoot } from "../support/paths.js";
import { tracksFor } from "./board.js";
import type { BoardSet } from "./board-set.js";
import { recordOf, sameSource, stillHolds, type Verdict, verdictOf } from "./records.js";
import { findStoredResults, type StoredEntry, type StoredResults, setDigest, writeStoredResults } from "./stored.js";

export interface CollectOptions extends Omit<RunOptions, "rules" | "overBudget"> {
  /** Which entries may be simulated; by default all. The others are used if they are stored or cached. */
  simulate?: ((entry: Entry) => boolean) | undefined;
  /** Audits every entry again and retries those that failed. Counts that are known are kept. */
  recheck?: boolean | undefined;
}

export interface Collected {
  /** Of every entry whose present source has a verdict. */
  results: StoredResults;
  /** The ids of the entries that were simulated now, and of those that still need to be. */
  simulated: string[];
  waiting: string[];
  /** Stored results of earlier versions of the waiting entries. They stay on disk, off the board. */
  outdated: StoredEntry[];
}

/** Scores those that may be simulated, and those whose counts are all in the cache. */
async function score(lacking: Entry[], set: BoardSet, maySimulate: (entry: Entry) => boolean, options: RunOptions) {
  if (lacking.length === 0) return [];
  const wanted = lacking.filter(maySimulate);
  const traces = await set.open(wanted).catch((error: unknown) => {
    if (wanted.length > 0 || !(error instanceof InputError)) throw error;
  });
  if (!traces) return [];
  const isCached = (entry: Entry): boolean =>
    traces.traces.every((trace) => cachedCount(entry.digest, trace) !== undefined);
  const cached = lacking.filter((entry) => !maySimulate(entry) && isCached(entry));
  return [
    ...(await runEntries(cached, traces, { ...options, cache: true })),
    ...(await runEntries(wanted, traces, options)),
  ];
}

/**
 * Brings the results of `entries` on a set up to date, with the least work: a stored verdict that still holds costs
 * nothing, known counts cost an audit, and only the rest is simulated. Only that needs the traces.
 */
export async function collectResults(
  entries: readonly Entry[],
  set: BoardSet,
  { root, rules }: Competition,
  options: CollectOptions = {},
): Promise<Collected> {
  const run = { ...options, rules };
  const maySimulate = options.simulate ?? (() => true);
  const storedUnder = (folder: string): StoredEntry[] => findStoredResults(folder, set.traces, set.name)?.entries ?? [];
  const own = storedUnder(root);
  const known = realPath(root) === realPath(packageRoot) ? own : [...own, ...storedUnder(packageRoot)];
  const afresh = (entry: Entry): boolean => options.cache === false && maySimulate(entry);
  const verdicts = new Map<Entry, Verdict>();

  for (const entry of entries.filter((entry) => !options.recheck && !afresh(entry))) {
    const record = known.find((record) => record.id === entry.id && stillHolds(record, entry, rules));
    if (record) verdicts.set(entry, record);
  }

  const unsettled = entries.filter((entry) => !verdicts.has(entry));
  const audits = await auditAll(unsettled, { ...run, cache: true });
  const knownCounts = (entry: Entry): number[] | undefined =>
    known.find((record) => record.status === "scored" && sameSource(record, entry))?.mispredictions;
  const needsCounts = (entry: Entry, audit: AuditReport): boolean => {
    const counts = !audit.ok ? [] : afresh(entry) ? undefined : knownCounts(entry);
    if (counts) verdicts.set(entry, verdictOf(audit, counts));
    // A bundled entry may fit none of this competition's tracks.
    return !counts && tracksFor({ track: entry.manifest.track, bits: audit.bits }, rules).length > 0;
  };
  const lacking = unsettled.filter((entry, index) => needsCounts(entry, audits[index].audit));

  const scored = await score(lacking, set, maySimulate, run);
  for (const { entry, audit, traces, findings } of scored) {
    verdicts.set(
      entry,
      verdictOf(
        audit,
        traces.map((trace) => trace.mispredictions),
        findings,
      ),
    );
  }

  const digest = setDigest(set.traces);
  const waiting = lacking.filter((entry) => !verdicts.has(entry)).map((entry) => entry.id);
  const records = entries.flatMap((entry) => {
    const verdict = verdicts.get(entry);
    return verdict ? [recordOf(entry, verdict, rules, digest)] : [];
  });
  return {
    results: { name: set.name, traces: set.traces, entries: records.sort((a, b) => byCodeUnit(a.id, b.id)) },
    simulated: scored.filter((result) => result.simulated > 0 || !result.ok).map((result) => result.id),
    waiting,
    outdated: own.filter((record) => waiting.includes(record.id)),
  };
}

export function storeCollected(root: string, { results, outdated }: Collected): void {
  writeStoredResults(root, { ...results, entries: [...results.entries, ...outdated] });
}
