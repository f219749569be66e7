// The simulation process. It runs generated WebAssembly, never an entrant's text, and can write no file.
import { runInNewContext } from "node:vm";
import { createMachine } from "../compiler/machine.js";
import type { Program } from "../compiler/program.js";
import { EntryError, InputError } from "../support/errors.js";
import { readBlocks } from "../traces/trace-file.js";
import type { Reply, Request, Verdict } from "./messages.js";

const FIRST_SLICE = 1 << 12;
const SLICE_MS = 100;
const COLLECT_AFTER_BYTES = 16 << 20;

const parent = Number(process.argv[2]);
let program: Program;
let uncollectedBytes = 0;

function reply(message: Reply): void {
  process.send?.(message, undefined, {}, (error) => error && process.exit(1));
}

/** Runs in slices of about a tenth of a second, between which it reports and makes sure that it is still wanted. */
function simulate({ trace }: Request): number {
  const machine = createMachine(program);
  let [mispredictions, branches, slice, reportedAt] = [0, 0, FIRST_SLICE, Date.now()];
  for (const { records, ids } of readBlocks(trace)) {
    for (let start = 0; start < ids.length; ) {
      const before = Date.now();
      const part = ids.subarray(start, start + slice);
      mispredictions += machine.run({ records, ids: part }, trace.concealment);
      start += part.length;
      branches += part.length;

      const now = Date.now();
      if (now - before > SLICE_MS) slice = Math.ceil(slice / 2);
      else if (part.length === slice && now - before < SLICE_MS / 4) slice *= 4;
      if (now - reportedAt < SLICE_MS) continue;
      if (process.ppid !== parent) process.exit(1);
      reply({ type: "progress", branches });
      reportedAt = now;
    }
  }
  return mispredictions;
}

function judge(request: Request): Verdict {
  try {
    // The parent enforces the limit too; this one also holds inside a slice, when the parent is gone.
    const timeout = Math.min(Math.ceil(request.seconds * 1000), 2 ** 31 - 1);
    return { type: "done", mispredictions: runInNewContext("run()", { run: () => simulate(request) }, { timeout }) };
  } catch (error) {
    if (error instanceof EntryError) return { type: "fault", finding: error.finding };
    if (error instanceof InputError) return { type: "bad-trace", message: error.message };
    if ((error as NodeJS.ErrnoException).code === "ERR_SCRIPT_EXECUTION_TIMEOUT") return { type: "timeout" };
    throw error;
  }
}

// Ctrl-C reaches the whole process group, and what it means is the parent's decision.
process.on("SIGINT", () => {});
process.on("message", (request: Request) => {
  program = request.program ?? program;
  if (uncollectedBytes > COLLECT_AFTER_BYTES) {
    globalThis.gc?.();
    uncollectedBytes = 0;
  }
  uncollectedBytes += program.memoryBytes;
  reply(judge(request));
});
