import { dirname } from "node:path";
import type { Program } from "../compiler/program.js";
import type { Entry } from "../entries/entry.js";
import type { Rules } from "../rules/index.js";
import { type Finding, InputError } from "../support/errors.js";
import { formatCount } from "../support/numbers.js";
import { cacheFolder } from "../support/paths.js";
import type { Trace, TraceSet } from "../traces/trace.js";
import { auditOnce } from "./audit-cache.js";
import { auditBytes, capacityOf, PROCESS_BYTES, type RunOptions } from "./options.js";
import { type AuditReport, type EntryResult, type Outcome, simulationOrder, standingOf } from "./result.js";
import { cachedCount, storeCount } from "./result-cache.js";
import { schedule, type Task } from "./scheduler.js";
import { type Ending, SimulatorPool } from "./simulator.js";

/** An entry, and the places in the set of the traces to run it on. */
export interface Assignment {
  entry: Entry;
  places: readonly number[];
}

export interface FullOutcome extends Outcome {
  audit: AuditReport;
  simulated: number;
}

export function onTrace(finding: Finding, trace: Trace): Finding {
  return { ...finding, message: `On ${trace.name}: ${finding.message}` };
}

function failureOf(ending: Ending, entry: Entry, program: Program, rules: Rules): Finding | undefined {
  const at = { file: entry.source.main, line: 1 };
  if (ending.type === "fault") return ending.finding;
  if (ending.type === "timeout") {
    const message = `The simulation ran past the limit of ${rules.limits.traceSeconds} seconds for one trace. Do less work for each branch.`;
    return { code: "trace-timeout", message, ...at };
  }
  if (ending.type !== "crash") return undefined;
  const megabytes = formatCount((program.memoryBytes + PROCESS_BYTES) / 2 ** 20);
  const message = `The simulation's process died twice (${ending.reason}). It needs about ${megabytes} MB: free some memory, or lower --jobs.`;
  return { code: "simulation-crashed", message, ...at };
}

class Run {
  readonly outcomes: FullOutcome[] = [];
  private readonly pool: SimulatorPool;
  private readonly active = new Set<AbortController>();
  private readonly order: number[];
  private total = 0;
  private done = 0;
  private warned = false;
  private stopped = false;

  constructor(
    private readonly traces: readonly Trace[],
    private readonly options: RunOptions,
  ) {
    this.pool = new SimulatorPool([...new Set(traces.map((trace) => dirname(trace.path)))]);
    this.order = simulationOrder(traces);
  }

  async execute(assignments: readonly Assignment[]): Promise<void> {
    const { rules, signal } = this.options;
    const capacity = capacityOf(this.options);
    signal?.throwIfAborted();
    let uncached = 0;
    for (const { entry, places } of assignments) {
      for (const trace of places.map((place) => this.traces[place])) {
        this.total += trace.branches;
        if (uncached < capacity.jobs && !entry.problem && this.cached(entry, trace) === undefined) uncached++;
      }
    }
    const stop = (): void => this.stop();
    signal?.addEventListener("abort", stop);
    try {
      this.pool.warm(uncached);
      const openers = assignments.map((assignment, i) => this.task(auditBytes(rules), () => this.open(assignment, i)));
      await schedule(openers, capacity);
      signal?.throwIfAborted();
    } finally {
      signal?.removeEventListener("abort", stop);
      await this.pool.close();
    }
  }

  private stop(): void {
    this.stopped = true;
    for (const controller of this.active) controller.abort();
  }

  private task(memoryBytes: number, work: Task["run"]): Task {
    const run: Task["run"] = async () => {
      try {
        return this.stopped ? undefined : await work();
      } catch (error) {
        this.stop();
        throw error;
      }
    };
    return { memoryBytes, run };
  }

  private cached(entry: Entry, trace: Trace): number | undefined {
    return this.options.cache === false ? undefined : cachedCount(entry.digest, trace);
  }

  private advance(branches: number, label: string): void {
    this.done += branches;
    this.options.onProgress?.(this.done, this.total, label);
  }

  /** Audits an entry, and returns its simulations. */
  private async open({ entry, places }: Assignment, position: number): Promise<Task[]> {
    const { rules, cache, overBudget } = this.options;
    this.advance(0, `auditing ${entry.id}`);
    const { program, ...audit } = await auditOnce(entry, rules, cache !== false);
    const outcome: FullOutcome = { audit, counts: new Map(), failures: new Map(), simulated: 0 };
    this.outcomes[position] = outcome;
    const ordered = this.order.filter((place) => places.includes(place));
    if (!program || !(audit.ok || overBudget)) {
      for (const place of ordered) this.advance(this.traces[place].branches, entry.id);
      return [];
    }
    const controllers = ordered.map(() => new AbortController());
    return ordered.map((place, i) =>
      this.task(PROCESS_BYTES + program.memoryBytes, async () => {
        await this.score(entry, program, place, outcome, controllers[i]);
        // Earlier traces run on, so that the failure reported does not depend on which process was faster.
        if (outcome.failures.has(place)) for (const later of controllers.slice(i + 1)) later.abort();
        return undefined;
      }),
    );
  }

  private async score(entry: Entry, program: Program, place: number, outcome: FullOutcome, cancel: AbortController) {
    const { rules } = this.options;
    const trace = this.traces[place];
    let seen = 0;
    const onProgress = (branches: number): void => {
      this.advance(branches - seen, `${entry.id} on ${trace.name}`);
      seen = branches;
    };
    // Looked up only now, since another run or an identical entry may have got here first.
    const known = this.cached(entry, trace);
    if (known !== undefined) outcome.counts.set(place, known);
    else {
      this.active.add(cancel);
      const seconds = rules.limits.traceSeconds;
      const ending = await this.pool.run({ program, trace, seconds, signal: cancel.signal, onProgress });
      this.active.delete(cancel);
      if (ending.type === "bad-trace") throw new InputError(ending.message);
      const failure = failureOf(ending, entry, program, rules);
      if (failure) outcome.failures.set(place, onTrace(failure, trace));
      if (ending.type === "done") {
        outcome.counts.set(place, ending.mispredictions);
        outcome.simulated++;
        this.keep(entry, trace, ending.mispredictions);
      }
    }
    onProgress(trace.branches);
  }

  private keep(entry: Entry, trace: Trace, mispredictions: number): void {
    try {
      storeCount(entry.digest, trace, mispredictions);
    } catch (error) {
      const cause = (error as NodeJS.ErrnoException).code;
      const message = `Results cannot be saved in ${cacheFolder()} (${cause}), so the next run will simulate them again. Make room there, or set CBP_CACHE to another folder.`;
      if (!this.warned) this.options.onWarning?.(message);
      this.warned = true;
    }
  }
}

export async function runAssignments(
  assignments: readonly Assignment[],
  traces: readonly Trace[],
  options: RunOptions,
): Promise<FullOutcome[]> {
  const run = new Run(traces, options);
  await run.execute(assignments);
  return run.outcomes;
}

export function resultOf(entry: Entry, outcome: FullOutcome, traces: readonly Trace[]): EntryResult {
  const { audit, simulated } = outcome;
  return { ...standingOf(entry.id, entry.manifest.track, outcome, traces), entry, audit, simulated };
}

/**
 * Audits each entry and scores it on every trace, in parallel and through the cache. Results come in the order of
 * `entries`. An entry that is refused or fails does not throw: its result is not `ok`, and has findings.
 */
export async function runEntries(
  entries: readonly Entry[],
  set: TraceSet,
  options: RunOptions,
): Promise<EntryResult[]> {
  const places = [...set.traces.keys()];
  const assignments = entries.map((entry) => ({ entry, places }));
  const outcomes = await runAssignments(assignments, set.traces, options);
  return entries.map((entry, i) => resultOf(entry, outcomes[i], set.traces));
}
