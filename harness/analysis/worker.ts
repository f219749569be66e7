// The analysis process. Like a simulation process it runs generated WebAssembly and can write no file.
import { createMachine } from "../compiler/machine.js";
import type { CompiledMachine, Program } from "../compiler/program.js";
import { EntryError, type Finding, InputError } from "../support/errors.js";
import type { Block } from "../traces/block.js";
import type { Trace } from "../traces/trace.js";
import { readBlocks } from "../traces/trace-file.js";
import { controlFlowOf, IDEAL_SEQUENCE_LENGTH, IDEAL_TABLE_SIZE } from "./control-flow.js";
import { type GppmIdeal, gppmIdeal } from "./gppm-ideal.js";
import { type Profile, Profiler } from "./profile.js";

export interface Observation extends Profile {
  usage: ReturnType<CompiledMachine["usage"]>;
}

/** With a program it is observed on the trace; without, the trace's GPPM-ideal is worked out. */
export interface Request {
  trace: Trace;
  program?: Program;
}

export type Reply =
  | { type: "done"; value: Observation | GppmIdeal }
  | { type: "fault"; finding: Finding }
  | { type: "bad-trace"; message: string };

const parent = Number(process.argv[2]);

function* whileWanted(trace: Trace): Generator<Block> {
  for (const block of readBlocks(trace)) {
    if (process.ppid !== parent) process.exit(1);
    yield block;
  }
}

function work({ trace, program }: Request): Observation | GppmIdeal {
  const blocks = whileWanted(trace);
  if (!program) return gppmIdeal(controlFlowOf(blocks, trace.conditional), IDEAL_SEQUENCE_LENGTH, IDEAL_TABLE_SIZE);
  const machine = createMachine(program);
  const profiler = new Profiler(machine, trace);
  for (const block of blocks) profiler.add(block);
  return { ...profiler.finish(), usage: machine.usage() };
}

function replyTo(request: Request): Reply {
  try {
    return { type: "done", value: work(request) };
  } catch (error) {
    if (error instanceof EntryError) return { type: "fault", finding: error.finding };
    if (error instanceof InputError) return { type: "bad-trace", message: error.message };
    throw error;
  }
}

// Ctrl-C reaches the whole process group, and what it means is the parent's decision.
process.on("SIGINT", () => {});
process.on("message", (request: Request) => process.send?.(replyTo(request)));
