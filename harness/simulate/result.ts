import type { Audit, AuditReport } from "../audit/report.js";
import type { Entry } from "../entries/entry.js";
import { isSilenced } from "../entries/source.js";
import { type Score, scoreTraces, type TraceCount } from "../ranking/score.js";
import { byCodeUnit } from "../support/digest.js";
import type { Finding } from "../support/findings.js";
import { scoreWarnings } from "./score-warnings.js";

export type TraceFacts = Omit<TraceCount, "mispredictions">;

/** How one entry did on a set of traces. One that is not `ok` has no traces and no score. */
export interface Result extends Score {
  entry: Entry;
  id: string;
  track: string;
  ok: boolean;
  /** `refused` by the audit, or `failed` on a trace. */
  status: "scored" | "refused" | "failed";
  bits: number;
  /** The track's budget with its allowance; null for no limit. */
  limit: number | null;
  findings: Finding[];
  /** Likely slips, from the audit and from the counts. They change no score. */
  warnings: Finding[];
  /** Taken from the leaderboard, and not simulated here. */
  stored?: boolean;
}

/** A result that was audited and simulated just now. */
export interface EntryResult extends Result {
  audit: AuditReport;
  /** How many traces were simulated, and not found in the cache. */
  simulated: number;
}

/** What is known of one entry: by each trace's place in the set, a count or the reason why there is none. */
export interface Counts<
  Verdict = Pick<Audit, "ok" | "bits" | "limit" | "findings"> & { warnings?: Finding[] | undefined },
> {
  audit: Verdict;
  counts: Map<number, number>;
  failures: Map<number, Finding>;
  simulated?: number;
  /** How many conditional branches of each trace are taken, where that is known. */
  taken?: readonly number[] | undefined;
}

/** Places in the set, longest trace first, so that no core is left with a long one at the end. */
export function simulationOrder(traces: readonly TraceFacts[]): number[] {
  return [...traces.keys()].sort(
    (a, b) => traces[b].conditional - traces[a].conditional || byCodeUnit(traces[a].name, traces[b].name) || a - b,
  );
}

/** Of several failures the first in simulation order is reported, which is the same at any `--jobs` or sharding. */
export function resultOf(entry: Entry, outcome: Counts, traces: readonly TraceFacts[]): Result {
  const { audit, counts, failures } = outcome;
  const failure = simulationOrder(traces).flatMap((place) => failures.get(place) ?? [])[0];
  const complete = !failure && counts.size === traces.length;
  const scored = complete ? traces.map((trace, i) => ({ ...trace, mispredictions: counts.get(i) as number })) : [];
  const status = !audit.ok ? "refused" : complete ? "scored" : "failed";
  const findings = failure ? [...audit.findings, failure] : audit.findings;
  const { bits, limit } = audit;
  const {
    id,
    manifest: { track },
  } = entry;
  const warnings = [
    ...(audit.warnings ?? []),
    ...(complete && outcome.taken
      ? scoreWarnings(entry, scored, outcome.taken).filter((warning) => !isSilenced(entry.source, warning))
      : []),
  ];
  return { entry, id, track, ok: status === "scored", status, bits, limit, findings, warnings, ...scoreTraces(scored) };
}

export function entryResultOf(entry: Entry, outcome: Counts<AuditReport>, traces: readonly TraceFacts[]): EntryResult {
  return { ...resultOf(entry, outcome, traces), audit: outcome.audit, simulated: outcome.simulated ?? 0 };
}
