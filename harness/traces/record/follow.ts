import { InputError } from "../../support/errors.js";
import type { BranchSink } from "../trace.js";
import { emulate } from "./emulator.js";
import { Execution, type Window } from "./execution.js";
import type { Executable } from "./program.js";
import { QemuLog } from "./qemu-log.js";

export interface FollowOptions extends Window {
  /** Hears how many instructions have run, the skipped ones included. */
  onProgress?: (executed: number) => void;
  signal?: AbortSignal;
}

export interface Followed {
  /** How many instructions fell in the window, and how many ran in all. */
  instructions: number;
  executed: number;
  /** Ways in which the trace may not be what was meant. */
  warnings: string[];
}

/** Runs a program under QEMU and gives `sink` each branch in the window, in order. */
export async function followProgram(
  program: Executable,
  argv: string[],
  sink: BranchSink,
  options: FollowOptions,
): Promise<Followed> {
  const execution = new Execution(options, sink);
  const log = new QemuLog(program.architecture, execution);
  const onLog = (piece: Buffer): boolean => {
    log.write(piece);
    options.onProgress?.(execution.executed);
    return !execution.complete;
  };
  const { exitCode, signal } = await emulate(program, argv, onLog, options.signal);
  // Only a log that was read to its end can say how the program ended.
  const cutShort = execution.complete;
  log.end();

  const warnings: string[] = [];
  if (!cutShort) {
    if (execution.executed === 0) throw new InputError(`QEMU could not start ${argv[0]}; its reason is above.`);
    if (log.ending === "exec") {
      throw new InputError(`${argv[0]} replaced itself with another program, which QEMU cannot follow. Name that one.`);
    }
    if (!log.ending && !signal) {
      throw new InputError(
        `${argv[0]} closed QEMU's log after ${execution.executed} instructions. End the recording sooner with --instructions.`,
      );
    }
    if (signal) warnings.push(`${argv[0]} was killed by ${signal}.`);
    else if (exitCode !== 0) warnings.push(`${argv[0]} exited with code ${exitCode}.`);
    if (Number.isFinite(options.instructions) && !execution.complete) {
      warnings.push(
        `${argv[0]} ended after ${execution.recorded} of the ${options.instructions} instructions asked for.`,
      );
    }
  }
  if (log.threaded) warnings.push(`${argv[0]} ran several threads, and only the first was recorded.`);
  return { instructions: execution.recorded, executed: execution.executed, warnings };
}
