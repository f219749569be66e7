import { type Command, Option } from "commander";
import type { EntryOptions } from "../entries/load.js";
import { parseParams } from "../entries/params.js";
import { InputError } from "../support/errors.js";

export const DEFAULT_SET = "starter";

export interface TraceFlags {
  traces?: string[];
  format?: string;
  warmup?: string;
  jobs?: number;
  /** In megabytes. */
  memory?: number;
  cache?: boolean;
}

export interface EntryFlags {
  track?: string;
  param?: string[];
}

/** For an option that may be repeated. */
export function collect(value: string, earlier: string[] = []): string[] {
  return [...earlier, value];
}

export function wholeNumber(flag: string): (text: string) => number {
  return (text) => {
    if (/^[1-9]\d{0,14}$/.test(text)) return Number(text);
    throw new InputError(`${flag} needs a whole number from 1 up, not "${text}".`);
  };
}

export function warmupOption(): Option {
  const help = "train on this much of each trace, and count only the rest: instructions, such as 10M, or as in 10%";
  // An autograder counts as its rules say.
  return new Option("--warmup <length>", help).conflicts("autograder");
}

export function addTraceOptions(command: Command): Command {
  return command
    .option("--traces <set|folder|file>", `the traces; may be repeated (default: ${DEFAULT_SET})`, collect)
    .option("--format <format>", "read trace files as this format, instead of recognising it")
    .addOption(warmupOption())
    .option("-j, --jobs <n>", "simulations at once (default: one for each core)", wholeNumber("--jobs"))
    .option("--memory <megabytes>", "what they may take together (default: most free memory)", wholeNumber("--memory"))
    .option("--no-cache", "simulate again; converted traces are still reused");
}

export function addEntryOptions(command: Command): Command {
  return command
    .option("--track <track>", "audit the named entries in this track; with none named, pick this track's")
    .option("--param <key=value>", "set one of the entry's params; may be repeated", collect);
}

export function entryOptions(flags: EntryFlags): EntryOptions {
  return { track: flags.track, params: parseParams(flags.param ?? []) };
}
