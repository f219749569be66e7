import { setImmediate } from "node:timers/promises";
import { auditAndCompile } from "../audit/audit.js";
import type { Audit, AuditReport } from "../audit/report.js";
import type { Entry } from "../entries/entry.js";
import type { Rules } from "../rules/index.js";
import { EntryError } from "../support/errors.js";
import { splitAtWarmup } from "../traces/store/split.js";
import { readBlocks } from "../traces/store/trace-file.js";
import type { Trace, TraceSet } from "../traces/trace.js";
import { createDebugMachine } from "../typescript/debug/machine.js";
import { onTrace } from "./failure.js";
import type { Counts } from "./result.js";
import { type EntryResult, entryResultOf, simulationOrder } from "./result.js";
import { takenCount } from "./taken-count.js";

async function countMisses(entry: Entry, trace: Trace, rules: Rules, signal?: AbortSignal): Promise<number> {
  const machine = await createDebugMachine(entry.source, rules.limits);
  let mispredictions = 0;
  for (const { block, counted } of splitAtWarmup(readBlocks(trace), trace.warmup?.branches)) {
    const missed = machine.run(block, trace.concealment);
    if (counted) mispredictions += missed;
    // Lets a closed pipe or a new save be noticed.
    await setImmediate();
    signal?.throwIfAborted();
  }
  return mispredictions;
}

const hasOnlyStrays = ({ findings }: AuditReport): boolean =>
  findings.length > 0 && findings.every(({ code }) => code === "undeclared-state");

async function auditForDebugging(entry: Entry, rules: Rules): Promise<Audit> {
  const audit = await auditAndCompile(entry, rules);
  if (!hasOnlyStrays(audit)) return audit;
  const lenient = await auditAndCompile(entry, rules, { allowStrays: true });
  return lenient.program ? lenient : audit;
}

/**
 * Runs an entry as plain JavaScript in this process, with no sandbox, so it is for one's own code only. Nothing is read
 * from the result cache or written to it. An entry that is over budget or keeps undeclared state runs, and stays refused.
 */
export async function debugEntry(
  entry: Entry,
  set: TraceSet,
  rules: Rules,
  signal?: AbortSignal,
): Promise<EntryResult> {
  const { program, ...audit } = await auditForDebugging(entry, rules);
  const outcome: Counts<AuditReport> = { audit, counts: new Map(), failures: new Map(), simulated: 0 };
  if (audit.findings.some((finding) => finding.code === "setup-failed")) {
    // Only to show what setup logs before it fails; the audit has already said why.
    await createDebugMachine(entry.source, rules.limits).catch(() => {});
  }
  for (const place of program || hasOnlyStrays(audit) ? simulationOrder(set.traces) : []) {
    try {
      outcome.counts.set(place, await countMisses(entry, set.traces[place], rules, signal));
      outcome.simulated = (outcome.simulated ?? 0) + 1;
    } catch (error) {
      if (!(error instanceof EntryError)) throw error;
      outcome.failures.set(place, onTrace(error.finding, set.traces[place]));
      break;
    }
  }
  return entryResultOf(entry, { ...outcome, taken: set.traces.map(takenCount) }, set.traces);
}
