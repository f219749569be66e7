/**
 * The library: find entries, audit them, run them on traces and rank the results.
 *
 * @example
 * const competition = loadCompetition();
 * const entries = findEntries(["gshare", "bimodal"], competition);
 * const results = await runEntries(entries, await resolveTraces(["starter"]), { rules: competition.rules });
 * for (const { rank: place, id, mpki } of rank(results)) console.log(place, id, mpki);
 *
 * @module
 */
import { auditEntry as auditAndCompile } from "./entries/audit.js";
import type { Entry } from "./entries/entry.js";
import type { Rules } from "./rules/index.js";
import type { AuditReport } from "./simulate/result.js";

export type { Structure } from "./audit/report.js";
export { type Entry, type EntryKind, type EntryParams, withParams } from "./entries/entry.js";
export { findEntries } from "./entries/find.js";
export type { EntryOptions } from "./entries/load.js";
export { type Contender, rank, rankByTrack } from "./ranking/rank.js";
export type { Measures, Score, TraceScore } from "./ranking/score.js";
export { type Competition, loadCompetition, type Rules } from "./rules/index.js";
export type { RunOptions } from "./simulate/options.js";
export type { AuditReport, EntryResult } from "./simulate/result.js";
export { runEntries } from "./simulate/run.js";
export { type Finding, InputError } from "./support/errors.js";
export { resolveTraces } from "./traces/resolve.js";
export type { Trace, TraceSet } from "./traces/trace.js";

/**
 * Runs the entry's setup in the sandbox, compiles it, and counts its bits against its track. It needs no trace.
 * An entry's fault does not throw: the report is not `ok`, and has findings.
 */
export async function auditEntry(entry: Entry, rules: Rules): Promise<AuditReport> {
  const { program: _, ...report } = await auditAndCompile(entry, rules);
  return report;
}
