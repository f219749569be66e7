import { setImmediate } from "node:timers/promises";
import { auditEntry } from "../entries/audit.js";
import type { Entry } from "../entries/entry.js";
import type { Rules } from "../rules/index.js";
import { createDebugMachine } from "../sandbox/debug.js";
import { EntryError } from "../support/errors.js";
import type { Trace, TraceSet } from "../traces/trace.js";
import { readBlocks } from "../traces/trace-file.js";
import { type EntryResult, simulationOrder } from "./result.js";
import { type FullOutcome, onTrace, resultOf } from "./run.js";

async function countMisses(entry: Entry, trace: Trace, rules: Rules, signal?: AbortSignal): Promise<number> {
  const machine = await createDebugMachine(entry.source, rules.limits);
  let mispredictions = 0;
  for (const block of readBlocks(trace)) {
    mispredictions += machine.run(block, trace.concealment);
    // Lets a closed pipe or a new save be noticed.
    await setImmediate();
    signal?.throwIfAborted();
  }
  return mispredictions;
}

/**
 * Runs an entry as plain JavaScript in this process, with no sandbox, so it is for one's own code only. Nothing is read
 * from the result cache or written to it. An entry that is over budget runs, and stays refused.
 */
export async function debugEntry(
  entry: Entry,
  set: TraceSet,
  rules: Rules,
  signal?: AbortSignal,
): Promise<EntryResult> {
  const { program, ...audit } = await auditEntry(entry, rules);
  const outcome: FullOutcome = { audit, counts: new Map(), failures: new Map(), simulated: 0 };
  if (audit.findings.some((finding) => finding.code === "setup-failed")) {
    // Only to show what setup logs before it fails; the audit has already said why.
    await createDebugMachine(entry.source, rules.limits).catch(() => {});
  }
  for (const place of program ? simulationOrder(set.traces) : []) {
    try {
      outcome.counts.set(place, await countMisses(entry, set.traces[place], rules, signal));
      outcome.simulated++;
    } catch (error) {
      if (!(error instanceof EntryError)) throw error;
      outcome.failures.set(place, onTrace(error.finding, set.traces[place]));
      break;
    }
  }
  return resultOf(entry, outcome, set.traces);
}
