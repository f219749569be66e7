import { prepareJudge } from "../audit/judges.js";
import { type Audit, refusal } from "../audit/report.js";
import { type Rules, trackLimit, trackProblem } from "../rules/index.js";
import { SUBMISSION_FILE } from "../rules/submission.js";
import { startSetupProcess } from "../sandbox/process.js";
import type { Finding } from "../support/errors.js";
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

/** Runs the entry's setup in the sandbox, compiles it and counts its bits. An entry's fault is a finding. */
export async function auditEntry(entry: Entry, rules: Rules, options: { observe?: boolean } = {}): Promise<Audit> {
  const limit = entryLimit(entry, rules);
  const problem = entryProblem(entry, rules);
  if (problem) return refusal(problem, limit);
  // The sandbox and the compiler boot while the bundler loads.
  const started = startSetupProcess(rules.limits);
  prepareJudge();
  try {
    const { auditSource } = await import("../audit/audit.js");
    return await auditSource(entry.source, { limits: rules.limits, limit, started, ...options });
  } finally {
    await started.close();
  }
}
