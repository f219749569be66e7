import { InputError } from "../support/errors.js";
import type { Finding } from "../support/findings.js";
import { formatCount } from "../support/numbers.js";
import { PROCESS_BYTES } from "../support/scheduler.js";
import type { Trace } from "../traces/trace.js";
import type { Ending, Simulation } from "./process/pool.js";

export function onTrace(finding: Finding, trace: Trace): Finding {
  return { ...finding, message: `On ${trace.name}: ${finding.message}` };
}

/** The finding for a simulation that ended without an answer. A damaged trace is not the entry's fault, and throws. */
export function failureOf(
  ending: Ending<unknown>,
  { program, trace, seconds }: Simulation,
  file: string,
): Finding | undefined {
  if (ending.type === "bad-trace") throw new InputError(ending.message);
  if (ending.type === "fault") return onTrace(ending.finding, trace);
  if (ending.type === "timeout") {
    const message = `The simulation ran past the limit of ${seconds} seconds for one trace. Do less work for each branch.`;
    return onTrace({ code: "trace-timeout", message, file, line: 1 }, trace);
  }
  if (ending.type !== "crash") return undefined;
  const megabytes = formatCount(((program?.memoryBytes ?? 0) + PROCESS_BYTES) / 2 ** 20);
  const message = `The simulation's process died twice (${ending.reason}). It needs about ${megabytes} MB: free some memory, or lower --jobs.`;
  return onTrace({ code: "simulation-crashed", message, file, line: 1 }, trace);
}
