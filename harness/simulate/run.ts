import { auditBytes } from "../audit/all.js";
import { auditAndCompile } from "../audit/audit.js";
import type { AuditReport } from "../audit/report.js";
import { entryWorkLimit } from "../entries/eligibility.js";
import type { Entry } from "../entries/entry.js";
import type { Program } from "../program/program.js";
import { cacheFolder } from "../support/paths.js";
import { capacityOf, PROCESS_BYTES, schedule, type Task } from "../support/scheduler.js";
import type { Trace, TraceSet } from "../traces/trace.js";
import { failureOf } from "./failure.js";
import type { RunOptions } from "./options.js";
import { SimulatorPool } from "./process/pool.js";
import { type Counts, type EntryResult, entryResultOf, simulationOrder } from "./result.js";
import { cachedCount, storeCount } from "./result-cache.js";
import { takenCount } from "./taken-count.js";

/** An entry, and the places in the set of the traces to run it on. */
export interface Workload {
  entry: Entry;
  places: readonly number[];
}

class Run {
  readonly outcomes: Counts<AuditReport>[] = [];
  private readonly pool: SimulatorPool<number>;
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
    this.pool = new SimulatorPool("simulate/worker.js", traces);
    this.order = simulationOrder(traces);
  }

  async execute(workloads: readonly Workload[]): Promise<void> {
    const { rules, signal } = this.options;
    const capacity = capacityOf(this.options);
    signal?.throwIfAborted();
    let uncached = 0;
    for (const { entry, places } of workloads) {
      for (const trace of places.map((place) => this.traces[place])) {
        this.total += trace.branches;
        if (uncached < capacity.jobs && !entry.problem && this.cached(entry, trace) === undefined) uncached++;
      }
    }
    const stop = (): void => this.stop();
    signal?.addEventListener("abort", stop);
    try {
      this.pool.warm(uncached);
      const openers = workloads.map((workload, i) => this.task(auditBytes(rules), () => this.open(workload, i)));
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
    return this.options.cache === false
      ? undefined
      : cachedCount(entry.digest, trace, entryWorkLimit(entry, this.options.rules));
  }

  private advance(branches: number, label: string): void {
    this.done += branches;
    this.options.onProgress?.(this.done, this.total, label);
  }

  /** Audits an entry, and returns its simulations. */
  private async open({ entry, places }: Workload, position: number): Promise<Task[]> {
    const { rules, cache, overBudget } = this.options;
    this.advance(0, `auditing ${entry.id}`);
    const { program, ...audit } = await auditAndCompile(entry, rules, { cache: cache === false ? "refill" : "use" });
    const outcome: Counts<AuditReport> = { audit, counts: new Map(), failures: new Map(), simulated: 0 };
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

  private async score(
    entry: Entry,
    program: Program,
    place: number,
    outcome: Counts<AuditReport>,
    cancel: AbortController,
  ) {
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
      const simulation = { program, trace, seconds, signal: cancel.signal, onProgress };
      const ending = await this.pool.run(simulation);
      this.active.delete(cancel);

      const failure = failureOf(ending, simulation, entry.source.main);
      if (failure) outcome.failures.set(place, failure);
      if (ending.type === "done") {
        outcome.counts.set(place, ending.value);
        outcome.simulated = (outcome.simulated ?? 0) + 1;
        this.keep(entry, trace, ending.value);
      }
    }
    onProgress(trace.branches);
  }

  private keep(entry: Entry, trace: Trace, mispredictions: number): void {
    try {
      storeCount(entry.digest, trace, mispredictions, entryWorkLimit(entry, this.options.rules));
    } catch (error) {
      const cause = (error as NodeJS.ErrnoException).code;
      const message = `Results cannot be saved in ${cacheFolder()} (${cause}), so the next run will simulate them again. Make room there, or set CBP_CACHE to another folder.`;
      if (!this.warned) this.options.onWarning?.(message);
      this.warned = true;
    }
  }
}

export async function runWorkloads(
  workloads: readonly Workload[],
  traces: readonly Trace[],
  options: RunOptions,
): Promise<Counts<AuditReport>[]> {
  const run = new Run(traces, options);
  await run.execute(workloads);
  return run.outcomes;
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
  const workloads = entries.map((entry) => ({ entry, places }));
  const outcomes = await runWorkloads(workloads, set.traces, options);
  const taken = outcomes.some(({ counts }) => counts.size > 0) ? set.traces.map(takenCount) : undefined;
  return entries.map((entry, i) => entryResultOf(entry, { ...outcomes[i], taken }, set.traces));
}
