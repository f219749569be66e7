import { auditAndCompile } from "../audit/audit.js";
import type { Entry } from "../entries/entry.js";
import type { Program } from "../program/program.js";
import { failureOf } from "../simulate/failure.js";
import type { RunOptions } from "../simulate/options.js";
import { SimulatorPool } from "../simulate/process/pool.js";
import { EntryError, InputError } from "../support/errors.js";
import type { Finding } from "../support/findings.js";
import { capacityOf, PROCESS_BYTES, schedule } from "../support/scheduler.js";
import type { Trace } from "../traces/trace.js";
import { IDEAL_BYTES_PER_BRANCH, IDEAL_MOST_BRANCHES } from "./control-flow.js";
import type { BranchStretch } from "./follower.js";
import type { GppmIdeal } from "./gppm-ideal.js";
import type { Observation } from "./worker.js";

/** An entry cannot be analysed, because it does not compile or fails on a trace. */
export class UnusableEntryError extends EntryError {
  constructor(
    readonly entry: Entry,
    readonly findings: Finding[],
  ) {
    super(findings[0]);
  }
}

export interface Observed<Value = Observation> {
  bits: number;
  limit: number | null;
  /** In the order of the traces. */
  observations: Value[];
}

/** Observing costs more than scoring, so an entry near the time limit still gets its analysis. */
const TIME_FACTOR = 3;

/** One process for each trace, within the machine's cores and memory. The first failure stops the others. */
async function onEach<Value>(
  traces: readonly Trace[],
  program: Program | undefined,
  { label, file, details }: { label: string; file: string; details?: unknown },
  options: RunOptions,
): Promise<Value[]> {
  const pool = new SimulatorPool<Value>("analysis/worker.js", traces);
  const stop = new AbortController();
  const cancel = (): void => stop.abort(options.signal?.reason);
  const seconds = program ? options.rules.limits.traceSeconds * TIME_FACTOR : Number.POSITIVE_INFINITY;
  const total = traces.reduce((sum, trace) => sum + trace.branches, 0);
  const values: Value[] = [];
  let done = 0;

  async function analyse(trace: Trace): Promise<Value> {
    let seen = 0;
    const onProgress = (branches: number): void => {
      done += branches - seen;
      seen = branches;
      options.onProgress?.(done, total, `${label} on ${trace.name}`);
    };
    onProgress(0);
    const simulation = { program, trace, seconds, details, signal: stop.signal, onProgress };
    const ending = await pool.run(simulation);
    stop.signal.throwIfAborted();
    onProgress(trace.branches);
    if (ending.type === "done") return ending.value;
    const failure = failureOf(ending, simulation, file) as Finding;
    throw program ? new EntryError(failure) : new InputError(failure.message);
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
  try {
    await schedule(tasks, capacityOf(options));
  } finally {
    options.signal?.removeEventListener("abort", cancel);
    await pool.close();
  }
  return values;
}

/** Compiles the entry to record what it predicts and touches, which scoring never does. Over budget is no obstacle. */
export async function observeEntry<Value = Observation>(
  entry: Entry,
  traces: readonly Trace[],
  options: RunOptions,
  stretch?: BranchStretch,
): Promise<Observed<Value>> {
  const { program, bits, limit, findings } = await auditAndCompile(entry, options.rules, {
    observe: stretch ? "reads" : "touches",
  });
  if (!program) throw new UnusableEntryError(entry, findings);
  try {
    return {
      bits,
      limit,
      observations: await onEach<Value>(
        traces,
        program,
        { label: entry.id, file: entry.source.main, details: stretch },
        options,
      ),
    };
  } catch (error) {
    throw error instanceof EntryError ? new UnusableEntryError(entry, [error.finding]) : error;
  }
}

/** Null for a trace that is too long. */
export async function idealsOf(traces: readonly Trace[], options: RunOptions): Promise<(GppmIdeal | null)[]> {
  const fitting = traces.filter((trace) => trace.conditional <= IDEAL_MOST_BRANCHES);
  const ideals = await onEach<GppmIdeal>(fitting, undefined, { label: "GPPM-ideal", file: "" }, options);
  return traces.map((trace) => ideals[fitting.indexOf(trace)] ?? null);
}
