import { entryLimit } from "../entries/eligibility.js";
import type { Entry } from "../entries/entry.js";
import type { Competition } from "../rules/index.js";
import type { RunOptions } from "../simulate/options.js";
import type { Result } from "../simulate/result.js";
import { runEntries } from "../simulate/run.js";
import type { TraceSet } from "../traces/trace.js";
import type { LookUpOptions, WantedSet } from "./look-up.js";
import { resultFromRecord, storedScores } from "./look-up.js";
import { countsStand } from "./records.js";

/** The stored results of the bundled unlimited entries, which take minutes, where they are of this very source. */
export function slowBundledResults(
  entries: readonly Entry[],
  set: WantedSet,
  { root, rules }: Competition,
  options: LookUpOptions = {},
): Result[] {
  const records = [...storedScores(root, set, options).values()];
  return entries.flatMap((entry) => {
    if (!entry.bundled || entry.problem || entryLimit(entry, rules) !== null) return [];
    const record = records.find((candidate) => countsStand(candidate, entry, rules));
    return record ? resultFromRecord(entry, { ok: true, bits: record.bits, limit: null, findings: [] }, record) : [];
  });
}

/** A newcomer's first run: as `runEntries`, but what would take minutes comes from the stored results. */
export async function runFirstLook(
  entries: readonly Entry[],
  set: TraceSet,
  competition: Competition,
  options: RunOptions,
): Promise<Result[]> {
  // A damaged board must not cost anyone the results that they came for.
  const stored = slowBundledResults(entries, set, competition, { onDamage: options.onWarning ?? (() => {}) });
  const live = entries.filter((entry) => !stored.some((result) => result.entry === entry));
  const results = new Map(
    [...stored, ...(await runEntries(live, set, options))].map((result) => [result.entry, result]),
  );
  return entries.flatMap((entry) => results.get(entry) ?? []);
}
