// The inside of a simulation process. It runs generated WebAssembly, never an entrant's text, and can write no file.

import { runInNewContext } from "node:vm";
import type { Program } from "../../program/program.js";
import { EntryError, InputError } from "../../support/errors.js";
import type { Block } from "../../traces/block.js";
import { readBlocks } from "../../traces/store/trace-file.js";
import type { Trace } from "../../traces/trace.js";
import type { Answer, Reply, Request } from "./messages.js";

/** What a process does with one trace. It must take all of `slices`, which are the trace's branches in order. */
export type Work<Value> = (
  slices: Iterable<Block>,
  trace: Trace,
  program: Program | undefined,
  details: unknown,
) => Value;

const FIRST_SLICE = 1 << 12;
const SLICE_MS = 100;
const COLLECT_AFTER_BYTES = 16 << 20;

const parent = Number(process.argv[2]);

function reply(message: Reply<unknown>): void {
  process.send?.(message, undefined, {}, (error) => error && process.exit(1));
}

/** Slices that take about a tenth of a second, between which it reports and makes sure that it is still wanted. */
function* slicesOf(trace: Trace): Generator<Block> {
  let [branches, length, reportedAt] = [0, FIRST_SLICE, Date.now()];
  for (const { records, ids } of readBlocks(trace)) {
    for (let start = 0; start < ids.length; ) {
      const before = Date.now();
      const slice = ids.subarray(start, start + length);
      yield { records, ids: slice };
      start += slice.length;
      branches += slice.length;
      const now = Date.now();
      if (now - before > SLICE_MS) length = Math.ceil(length / 2);
      else if (slice.length === length && now - before < SLICE_MS / 4) length *= 4;
      if (now - reportedAt < SLICE_MS) continue;
      if (process.ppid !== parent) process.exit(1);
      reply({ type: "progress", branches });
      reportedAt = now;
    }
  }
}

function answer<Value>(run: () => Value, seconds: number): Answer<Value> {
  try {
    // The parent enforces the limit too; this one also holds inside a slice, when the parent is gone.
    const timeout = Math.min(Math.ceil(seconds * 1000), 2 ** 31 - 1);
    return { type: "done", value: runInNewContext("run()", { run }, { timeout }) };
  } catch (error) {
    if (error instanceof EntryError) return { type: "fault", finding: error.finding };
    if (error instanceof InputError) return { type: "bad-trace", message: error.message };
    if ((error as NodeJS.ErrnoException).code === "ERR_SCRIPT_EXECUTION_TIMEOUT") return { type: "timeout" };
    throw error;
  }
}

/** Answers the parent's requests until it ends this process. */
export function serve<Value>(work: Work<Value>): void {
  let program: Program | undefined;
  let uncollectedBytes = 0;
  // Ctrl-C reaches the whole process group, and what it means is the parent's decision.
  process.on("SIGINT", () => {});
  process.on("message", (request: Request) => {
    if (request.program !== "same as before") program = request.program;
    if (uncollectedBytes > COLLECT_AFTER_BYTES) {
      globalThis.gc?.();
      uncollectedBytes = 0;
    }
    uncollectedBytes += program?.memoryBytes ?? 0;
    reply(answer(() => work(slicesOf(request.trace), request.trace, program, request.details), request.seconds));
  });
}
