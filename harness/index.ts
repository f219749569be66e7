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
export { auditEntry } from "./audit/audit.js";
export type { AuditReport, Structure } from "./audit/report.js";
export { type Entry, type EntryKind, type EntryParams, withParams } from "./entries/entry.js";
export { findEntries } from "./entries/find.js";
export type { EntryOptions } from "./entries/load.js";
export { type Contender, rank, rankByTrack } from "./ranking/rank.js";
export type { Measures, Score, TraceScore } from "./ranking/score.js";
export { type Competition, loadCompetition, type Rules } from "./rules/index.js";
export type { RunOptions } from "./simulate/options.js";
export type { EntryResult } from "./simulate/result.js";
export { runEntries } from "./simulate/run.js";
export { InputError } from "./support/errors.js";
export type { Finding } from "./support/findings.js";
export { readBranches, type TraceBranch } from "./traces/sets/branches.js";
export { resolveTraces } from "./traces/sets/resolve.js";
export type { Trace, TraceSet } from "./traces/trace.js";
