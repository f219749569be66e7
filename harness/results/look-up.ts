import type { Entry } from "../entries/entry.js";
import type { Score } from "../ranking/score.js";
import { scoreTraces } from "../ranking/score.js";
import type { Counts, Result, TraceFacts } from "../simulate/result.js";
import { resultOf } from "../simulate/result.js";
import { SCORING_VERSION } from "../simulate/result-cache.js";
import { InputError } from "../support/errors.js";
import { packageRoot, realPath } from "../support/paths.js";
import { findStoredResults } from "./stored.js";
import type { StoredEntry } from "./stored-format.js";

/** A stored record with the means of its counts. */
export type ScoredRecord = StoredEntry & Score;

/** The traces to look for, in the order in which counts are wanted. The name only settles which of two equal sets. */
export interface WantedSet {
  name?: string;
  traces: readonly (TraceFacts & { digest: string })[];
}

export interface LookUpOptions {
  /** Told of a damaged file, whose set is then passed over. By default that is an error. */
  onDamage?: ((message: string) => void) | undefined;
  /** Also the scores of other scoring versions, as the board shows them. A grade must never rest on one. */
  earlierToo?: boolean;
}

/** Everything stored on these traces: the competition's own records, and the package's for its bundled entries. */
export function lookUpRecords(
  root: string,
  { name, traces }: WantedSet,
  { onDamage }: LookUpOptions = {},
): { own: StoredEntry[]; bundled: StoredEntry[] } {
  const under = (folder: string): StoredEntry[] => {
    try {
      return findStoredResults(folder, traces, name)?.entries ?? [];
    } catch (error) {
      if (!onDamage || !(error instanceof InputError)) throw error;
      onDamage(error.message);
      return [];
    }
  };
  const isPackage = realPath(root) === realPath(packageRoot);
  return { own: under(root), bundled: isPackage ? [] : under(packageRoot).filter(({ kind }) => kind !== "entrant") };
}

export function scoreRecord(record: StoredEntry, traces: readonly TraceFacts[]): ScoredRecord {
  return {
    ...record,
    ...scoreTraces(traces.map((trace, i) => ({ ...trace, mispredictions: record.mispredictions[i] }))),
  };
}

/** The stored scores on these traces, by id. A competition's own record of an id hides the package's, unless it is older. */
export function storedScores(root: string, set: WantedSet, options: LookUpOptions = {}): Map<string, ScoredRecord> {
  const { own, bundled } = lookUpRecords(root, set, options);
  const all = [...bundled, ...own].toSorted((a, b) => a.scoring - b.scoring);
  const records = all.filter(({ scoring }) => options.earlierToo || scoring === SCORING_VERSION);
  const scored = [...new Map(records.map((record) => [record.id, record])).values()].filter(
    ({ status }) => status === "scored",
  );
  return new Map(scored.map((record) => [record.id, scoreRecord(record, set.traces)]));
}

/** The result that a record's counts give under this audit. */
export function resultFromRecord(entry: Entry, audit: Counts["audit"], record: ScoredRecord): Result {
  const counts = new Map(audit.ok ? record.mispredictions.entries() : []);
  return { ...resultOf(entry, { audit, counts, failures: new Map() }, record.traces), stored: true };
}
