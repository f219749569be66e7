import { existsSync, statSync } from "node:fs";
import { basename, join } from "node:path";
import { InputError } from "../../support/errors.js";
import { formatCount } from "../../support/numbers.js";
import { CONDITIONAL } from "../block.js";
import { TraceWriter } from "../store/writer.js";
import type { BranchSink, TraceSummary } from "../trace.js";
import { followProgram } from "./follow.js";
import { findProgram } from "./program.js";

const EXTENSION = ".cbpt";

export interface RecordOptions {
  /** The file to write. In a folder, by default the current one, it is named after the program. */
  out?: string;
  /** Instructions to pass over first. */
  skip?: number;
  /** Instructions to record, after which the program is killed. */
  instructions?: number;
  compact?: boolean;
  /** Whether a file that is already there may be replaced. */
  force?: boolean;
  /** Hears how many instructions have run, the skipped ones included. */
  onProgress?: (executed: number) => void;
  signal?: AbortSignal;
}

export interface Recording extends TraceSummary {
  path: string;
  /** Ways in which the trace may not be what was meant. */
  warnings: string[];
}

function tracePath(out: string, command: string): string {
  const isFolder = out === "" || out.endsWith("/") || (existsSync(out) && statSync(out).isDirectory());
  const path = isFolder ? join(out, basename(command)) : out;
  return path.endsWith(EXTENSION) ? path : path + EXTENSION;
}

function openWriter(path: string, { force, compact }: RecordOptions): TraceWriter {
  if (!force && existsSync(path)) {
    throw new InputError(`${path} is already there. Name another file with --out, or replace it with --force.`);
  }
  try {
    return new TraceWriter(path, { compact });
  } catch (error) {
    throw new InputError(`Cannot write ${path} (${(error as NodeJS.ErrnoException).code}). Name another with --out.`);
  }
}

/** Runs the command `argv` under QEMU and writes its branches as a trace file. */
export async function recordTrace(argv: string[], options: RecordOptions = {}): Promise<Recording> {
  const { out = ".", skip = 0, instructions = Number.POSITIVE_INFINITY, onProgress, signal } = options;
  const program = findProgram(argv[0]);
  const path = tracePath(out, argv[0]);
  const writer = openWriter(path, options);
  let seenFlags = 0;
  const sink: BranchSink = {
    add(pc, target, fallthrough, flags) {
      seenFlags |= flags;
      writer.add(pc, target, fallthrough, flags);
    },
  };

  try {
    const run = await followProgram(program, argv, sink, { skip, instructions, onProgress, signal });
    if (run.instructions === 0) {
      throw new InputError(
        `${argv[0]} ended after ${formatCount(run.executed)} instructions. Choose a smaller --skip.`,
      );
    }
    if (!(seenFlags & CONDITIONAL)) {
      throw new InputError(`${argv[0]} ran no conditional branch while it was recorded. Record more instructions.`);
    }
    return { ...writer.finish({ instructions: run.instructions }), path, warnings: run.warnings };
  } finally {
    writer.discard();
  }
}
