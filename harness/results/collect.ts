import { auditAll } from "../audit/all.js";
import { entryWorkLimit } from "../entries/eligibility.js";
import type { Entry } from "../entries/entry.js";
import type { Competition, Rules } from "../rules/index.js";
import { tracksFor } from "../rules/index.js";
import type { RunOptions } from "../simulate/options.js";
import type { EntryResult } from "../simulate/result.js";
import { cachedCount } from "../simulate/result-cache.js";
import { runEntries } from "../simulate/run.js";
import { byCodeUnit } from "../support/digest.js";
import { InputError } from "../support/errors.js";
import { packageRoot } from "../support/paths.js";
import type { DescribedSet } from "./described-set.js";
import { lookUpRecords } from "./look-up.js";
import { countsStand, recordOf, sameSource, stillHolds, type Verdict, verdictOf } from "./records.js";
import {
  listStoredSets,
  readStoredResults,
  type StoredEntry,
  type StoredResults,
  setDigest,
  writeStoredResults,
} from "./stored.js";

export interface CollectOptions extends Omit<RunOptions, "rules" | "overBudget"> {
  /** Which entries may be simulated; by default all. The others are used if they are stored or cached. */
  simulate?: ((entry: Entry) => boolean) | undefined;
  /** If the traces are not on this machine, what needs them is left waiting. By default that is an error. */
  tracesOptional?: boolean | undefined;
  /** Audits every entry again and retries those that failed. Counts that are known are kept. */
  recheck?: boolean | undefined;
}

export interface Collected {
  /** Of every entry whose present source has a verdict. */
  results: StoredResults;
  /** The ids of the entries that were simulated now, and of those that still need to be. */
  simulated: string[];
  waiting: string[];
  /** What was last stored of the waiting entries. It stays on disk, and its scores stay on the board, marked. */
  outdated: StoredEntry[];
}

/** A bundled entry may fit none of this competition's tracks. It is then of no use, unless as a baseline. */
function isWanted(entry: { id: string; track: string; bits: number }, rules: Rules): boolean {
  const baselines = [...rules.baselines, ...(rules.grading?.beat.map(({ baseline }) => baseline) ?? [])];
  return baselines.includes(entry.id) || tracksFor(entry, rules).length > 0;
}

/** The package's results hold the sizes of the bundled entries, which saves auditing the unwanted for every board. */
function contenders(entries: readonly Entry[], rules: Rules): readonly Entry[] {
  const lacksTrack = (entry: Entry): boolean => entry.bundled && !Object.hasOwn(rules.tracks, entry.manifest.track);
  if (!entries.some(lacksTrack)) return entries;
  const records = listStoredSets(packageRoot).flatMap((set) => readStoredResults(packageRoot, set)?.entries ?? []);
  const unwanted = new Set(records.filter((record) => !isWanted(record, rules)).map((record) => record.digest));
  return entries.filter((entry) => !(lacksTrack(entry) && unwanted.has(entry.digest)));
}

/** Scores those that may be simulated, and those whose counts are all in the cache. */
async function score(
  lacking: Entry[],
  set: DescribedSet,
  options: CollectOptions & RunOptions,
): Promise<EntryResult[]> {
  if (lacking.length === 0) return [];
  const wanted = lacking.filter(options.simulate ?? (() => true));
  const traces = await set.open().catch((error: unknown) => {
    if (!(error instanceof InputError)) throw error;
    if (wanted.length === 0 || options.tracesOptional) return undefined;
    const ids =
      wanted
        .slice(0, 3)
        .map((entry) => entry.id)
        .join(", ") + (wanted.length > 3 ? " and more" : "");
    const fix = "With --no-simulate the board is built without them.";
    throw new InputError(`The traces of ${set.name} are needed to score ${ids}. ${error.message}\n${fix}`);
  });
  if (!traces) return [];
  const isCached = (entry: Entry): boolean =>
    traces.traces.every(
      (trace) => cachedCount(entry.digest, trace, entryWorkLimit(entry, options.rules)) !== undefined,
    );
  const cached = lacking.filter((entry) => !wanted.includes(entry) && isCached(entry));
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
  set: DescribedSet,
  { root, rules }: Competition,
  options: CollectOptions = {},
): Promise<Collected> {
  const { own, bundled } = lookUpRecords(root, set);
  const known = [...own, ...bundled];
  const recordsOf = (entry: Entry): StoredEntry[] =>
    options.cache === false && options.simulate?.(entry) !== false ? [] : known.filter((r) => sameSource(r, entry));
  const verdicts = new Map<Entry, Verdict>();

  const unsettled = contenders(entries, rules).filter((entry) => {
    const record = !options.recheck && recordsOf(entry).find((record) => stillHolds(record, entry, rules));
    if (record) verdicts.set(entry, record);
    return !record;
  });

  const audits = await auditAll(unsettled, { ...options, rules, cache: true });
  const lacking = unsettled.filter((entry, index) => {
    const { audit } = audits[index];
    const counts = audit.ok ? recordsOf(entry).find((record) => countsStand(record, entry, rules))?.mispredictions : [];
    if (counts) verdicts.set(entry, verdictOf(audit, counts));
    return !counts && isWanted({ ...entry.manifest, id: entry.id, bits: audit.bits }, rules);
  });

  const scored = await score(lacking, set, { ...options, rules });
  for (const { entry, audit, traces, findings } of scored) {
    const counts = traces.map((trace) => trace.mispredictions);
    verdicts.set(entry, verdictOf(audit, counts, findings));
  }

  const digest = setDigest(set.traces);
  const waiting = lacking.filter((entry) => !verdicts.has(entry)).map((entry) => entry.id);
  const records = [...verdicts].map(([entry, verdict]) => recordOf(entry, verdict, rules, digest));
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

/** Removes the records of entries that no longer exist from every set, since each names its authors. */
export function forgetWithdrawn(root: string, entries: readonly Entry[]): void {
  const ids = new Set(entries.map(({ id }) => id));
  for (const name of listStoredSets(root)) {
    const stored = readStoredResults(root, name);
    const kept = stored?.entries.filter(({ id }) => ids.has(id)) ?? [];
    if (stored && kept.length < stored.entries.length) writeStoredResults(root, { ...stored, entries: kept });
  }
}
