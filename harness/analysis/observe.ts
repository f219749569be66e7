import { dirname } from "node:path";
import type { Program } from "../compiler/program.js";
import { auditEntry, type Entry } from "../entries/index.js";
import { forkFenced } from "../simulate/fence.js";
import { capacityOf, PROCESS_BYTES, type RunOptions } from "../simulate/options.js";
import { schedule } from "../simulate/scheduler.js";
import { EntryError, type Finding, InputError } from "../support/errors.js";
import type { Trace } from "../traces/trace.js";
import { IDEAL_BYTES_PER_BRANCH, IDEAL_MOST_BRANCHES } from "./control-flow.js";
import type { GppmIdeal } from "./gppm-ideal.js";
import type { Observation, Reply, Request } from "./worker.js";

/** An entry cannot be analysed, because it does not compile or fails on a trace. */
export class UnusableEntryError extends EntryError {
  constructor(
    readonly entry: Entry,
    readonly findings: Finding[],
  ) {
    super(findings[0]);
  }
}

export interface Observed {
  bits: number;
  limit: number | null;
  /** In the order of the traces. */
  observations: Observation[];
}

/** Observing costs more than scoring, so an entry near the time limit still gets its analysis. */
const TIME_FACTOR = 3;
const START_SECONDS = 5;

async function inOwnProcess(request: Request, seconds: number, signal: AbortSignal): Promise<Reply | undefined> {
  const child = forkFenced("analysis/worker.js", [dirname(request.trace.path)]);
  const kill = (): boolean => child.kill("SIGKILL");
  let reply: Reply | undefined;
  let late = false;
  const timer = setTimeout(() => (late = kill()), Math.min(seconds * 1000, 2 ** 31 - 1));
  signal.addEventListener("abort", kill);
  child.stderr?.resume();
  child.on("message", (message: Reply) => {
    reply = message;
    kill();
  });
  child.send(request, () => {});
  await new Promise((resolve) => child.on("close", resolve).on("error", resolve));
  clearTimeout(timer);
  signal.removeEventListener("abort", kill);
  signal.throwIfAborted();
  if (reply || late) return reply;
  throw new InputError(`The analysis of ${request.trace.name} died, most likely for want of memory. Lower --jobs.`);
}

/** One process for each trace, within the machine's cores and memory. The first failure stops the others. */
async function onEach<Value>(
  traces: readonly Trace[],
  program: Program | undefined,
  label: string,
  options: RunOptions,
) {
  const stop = new AbortController();
  const cancel = (): void => stop.abort(options.signal?.reason);
  const seconds = program ? options.rules.limits.traceSeconds * TIME_FACTOR + START_SECONDS : Number.POSITIVE_INFINITY;
  const total = traces.reduce((sum, trace) => sum + trace.branches, 0);
  const values: Value[] = [];
  let done = 0;

  async function analyse(trace: Trace): Promise<Value> {
    options.onProgress?.(done, total, `${label} on ${trace.name}`);
    const reply = await inOwnProcess({ trace, program }, seconds, stop.signal);
    done += trace.branches;
    if (reply?.type === "done") return reply.value as Value;
    if (reply?.type === "bad-trace") throw new InputError(reply.message);
    const message = `The analysis ran past ${seconds} seconds. Do less work for each branch.`;
    const finding = reply?.finding ?? { code: "trace-timeout", message, file: "predictor.ts", line: 1 };
    throw new EntryError({ ...finding, message: `On ${trace.name}: ${finding.message}` });
  }

  const tasks = traces.map((trace, place) => ({
    memoryBytes: PROCESS_BYTES + (program?.memoryBytes ?? trace.conditional * IDEAL_BYTES_PER_BRANCH),
    async run(): Promise<undefined> {
      try {
        stop.signal.throwIfAborted();
        values[place] = await analyse(trace);
      } catch (error) {
        stop.abort(error);
        throw error;
      }
    },
  }));
  options.signal?.throwIfAborted();
  options.signal?.addEventListener("abort", cancel);
  await schedule(tasks, capacityOf(options)).finally(() => options.signal?.removeEventListener("abort", cancel));
  return values;
}

/** Compiles the entry to record what it predicts and touches, which scoring never does. Over budget is no obstacle. */
export async function observeEntry(entry: Entry, traces: readonly Trace[], options: RunOptions): Promise<Observed> {
  const { program, bits, limit, findings } = await auditEntry(entry, options.rules, { observe: true });
  if (!program) throw new UnusableEntryError(entry, findings);
  try {
    return { bits, limit, observations: await onEach<Observation>(traces, program, entry.id, options) };
  } catch (error) {
    throw error instanceof EntryError ? new UnusableEntryError(entry, [error.finding]) : error;
  }
}

/** Null for a trace that is too long. */
export async function idealsOf(traces: readonly Trace[], options: RunOptions): Promise<(GppmIdeal | null)[]> {
  const fitting = traces.filter((trace) => trace.conditional <= IDEAL_MOST_BRANCHES);
  const ideals = await onEach<GppmIdeal>(fitting, undefined, "GPPM-ideal", options);
  return traces.map((trace) => ideals[fitting.indexOf(trace)] ?? null);
}
