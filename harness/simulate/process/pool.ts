import type { ChildProcess } from "node:child_process";
import { dirname } from "node:path";
import type { Program } from "../../program/program.js";
import type { Trace } from "../../traces/trace.js";
import { forkFenced } from "./fence.js";
import type { Answer, Reply, Request } from "./messages.js";

export type Ending<Value> = Answer<Value> | { type: "crash"; reason: string } | { type: "cancelled" };

export interface Simulation {
  program: Program | undefined;
  trace: Trace;
  seconds: number;
  details?: unknown;
  signal: AbortSignal;
  onProgress(branches: number): void;
}

/** A process that held more state than this is not kept: only its end surely gives the memory back. */
const KEEP_BELOW_BYTES = 64 << 20;
/** How long past the limit a process gets to stop itself, which also covers its start. */
const GRACE_SECONDS = 5;

/** One simulation process, used for trace after trace. */
class Simulator<Value> {
  readonly closed: Promise<void>;
  reusable = true;
  private readonly child: ChildProcess;
  private loaded: Program | undefined;
  private listener: ((event: Ending<Value> | Reply<Value>) => void) | undefined;

  constructor(script: string, traceFolders: readonly string[]) {
    this.child = forkFenced(script, traceFolders);
    let errors = "";
    this.child.stderr?.on("data", (chunk) => {
      errors = (errors + chunk).slice(-4000);
    });
    this.child.on("message", (reply: Reply<Value>) => this.listener?.(reply));
    this.closed = new Promise((resolve) => {
      const end = (reason: string): void => {
        this.reusable = false;
        this.listener?.({ type: "crash", reason });
        resolve();
      };
      this.child.on("error", (error) => end(error.message));
      this.child.on("close", (code, signal) =>
        end(/^\w*Error\b.*/m.exec(errors)?.[0] ?? signal ?? `exit code ${code}`),
      );
    });
  }

  async run({ program, trace, seconds, details, signal, onProgress }: Simulation): Promise<Ending<Value>> {
    const cancel = (): void => this.listener?.({ type: "cancelled" });
    const limit = Math.min((seconds + GRACE_SECONDS) * 1000, 2 ** 31 - 1);
    let timer: NodeJS.Timeout | undefined;
    signal.addEventListener("abort", cancel);
    const ending = await new Promise<Ending<Value>>((resolve) => {
      // An answer that arrived while this process was busy compiling is read first.
      timer = setTimeout(() => setImmediate(resolve, { type: "timeout" }), limit);
      this.listener = (event) => (event.type === "progress" ? onProgress(event.branches) : resolve(event));
      const request: Request = {
        program: program && program === this.loaded ? "same as before" : program,
        trace,
        seconds,
        details,
      };
      // A failed send means that the process has died, which its closing reports.
      this.child.send?.(request, () => {});
    });
    clearTimeout(timer);
    signal.removeEventListener("abort", cancel);
    this.listener = undefined;
    this.loaded = program;
    if (ending.type !== "done" || !program || program.memoryBytes >= KEEP_BELOW_BYTES) await this.stop();
    return ending;
  }

  stop(): Promise<void> {
    this.reusable = false;
    this.child.kill("SIGKILL");
    return this.closed;
  }
}

/** Lends out simulation processes, and starts one when none is idle. */
export class SimulatorPool<Value> {
  private readonly idle: Simulator<Value>[] = [];
  private readonly traceFolders: string[];

  /** `script` is a built file that calls `serve`. Its processes can read these traces, and nothing else of the user's. */
  constructor(
    private readonly script: string,
    traces: readonly Trace[],
  ) {
    this.traceFolders = [...new Set(traces.map((trace) => dirname(trace.path)))];
  }

  /** Starts processes ahead of need, so that they boot while the first entry is audited. */
  warm(count: number): void {
    while (this.idle.length < count) this.idle.push(new Simulator<Value>(this.script, this.traceFolders));
  }

  /** A process that dies is replaced once, since the system may have killed it for another's memory. */
  async run(simulation: Simulation, retries = 1): Promise<Ending<Value>> {
    if (simulation.signal.aborted) return { type: "cancelled" };
    let simulator = this.idle.pop();
    while (simulator && !simulator.reusable) simulator = this.idle.pop();
    simulator ??= new Simulator<Value>(this.script, this.traceFolders);
    const ending = await simulator.run(simulation);
    if (simulator.reusable) this.idle.push(simulator);
    return ending.type === "crash" && retries > 0 ? this.run(simulation, retries - 1) : ending;
  }

  async close(): Promise<void> {
    await Promise.all(this.idle.splice(0).map((simulator) => simulator.stop()));
  }
}
