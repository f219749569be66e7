import { type Command, InvalidArgumentError } from "commander";
import { shellWord } from "../../support/escape.js";
import { formatCount, parseInstructions, plural } from "../../support/numbers.js";
import { createProgress } from "../../support/progress.js";
import type { RecordOptions } from "../../traces/record/record.js";
import { interruption } from "../running.js";

function countOfAtLeast(least: number): (text: string) => number {
  return (text) => {
    const count = parseInstructions(text);
    if (count !== undefined && count >= least) return count;
    throw new InvalidArgumentError(`Give a whole number from ${least}, such as 500000, 500k or 30M.`);
  };
}

async function record(argv: string[], options: RecordOptions): Promise<void> {
  const { recordTrace } = await import("../../traces/record/record.js");
  const progress = createProgress();
  const { skip = 0, instructions } = options;
  const onProgress = (executed: number): void => {
    const label = `${executed < skip ? "skipping" : "recording"}, at instruction ${formatCount(executed)}`;
    progress.update(label, executed, instructions ? skip + instructions : 0);
  };

  try {
    const trace = await recordTrace(argv, { ...options, onProgress, signal: interruption() });
    // Standard output belongs to the recorded program.
    for (const warning of trace.warnings) progress.note(`warning: ${warning}`);
    progress.note(
      `Wrote ${trace.path}: ${plural(trace.instructions ?? 0, "instruction")}, ` +
        `${plural(trace.branches, "branch", "branches")}, ${formatCount(trace.conditional)} conditional.`,
    );
    progress.note(`Try it with: cbp run gshare --traces ${shellWord(trace.path)}`);
  } finally {
    progress.close();
  }
}

export function define(command: Command): void {
  command
    .description("record a Linux program's branches under QEMU")
    .usage("[options] -- <program> [args...]")
    .argument("<program...>", "an x86-64 or AArch64 program and its arguments")
    .option("-o, --out <file>", "the trace to write, or its folder (default: <program>.cbpt)")
    .option("--skip <count>", "pass over this many instructions first, such as 100M", countOfAtLeast(0))
    .option("--instructions <count>", "record this many, then stop the program (default: all)", countOfAtLeast(1))
    .option("--compact", "compress harder and more slowly, for a trace to commit or hand out")
    .option("--force", "replace the trace if it is already there")
    .passThroughOptions()
    .action(record);
}
