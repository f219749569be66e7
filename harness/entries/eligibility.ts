import { type Rules, trackLimit, trackProblem } from "../rules/index.js";
import { SUBMISSION_FILE } from "../rules/submission.js";
import type { Finding } from "../support/findings.js";
import type { Entry } from "./entry.js";

/** The entry's budget in bits; null for none, or for a track that these rules lack. */
export function entryLimit(entry: Entry, rules: Rules): number | null {
  return trackProblem(rules, entry.manifest.track) ? null : trackLimit(rules, entry.manifest.track);
}

/** What refuses an entry before its code is looked at. */
export function entryProblem(entry: Entry, rules: Rules): Finding | undefined {
  // A competition that drops a track can still run the bundled entries from it, and lone files.
  if (entry.problem || entry.bundled || entry.lone) return entry.problem;
  const message = trackProblem(rules, entry.manifest.track);
  return message ? { code: "unknown-track", message, file: SUBMISSION_FILE, line: 1 } : undefined;
}

/** The operations that the entry may do for each branch; null for any number. */
export function entryWorkLimit({ manifest: { track } }: Entry, rules: Rules): number | null {
  return trackProblem(rules, track) ? null : (rules.tracks[track].operationsPerBranch ?? null);
}
