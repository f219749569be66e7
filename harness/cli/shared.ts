import type { Command } from "commander";
import type { EntryOptions } from "../entries/load.js";
import { parseParams } from "../entries/params.js";
import type { Competition } from "../rules/index.js";
import type { RunOptions } from "../simulate/options.js";
import { InputError } from "../support/errors.js";
import { createProgress, type Progress } from "../support/progress.js";
import type { TraceSet } from "../traces/trace.js";

export const DEFAULT_SET = "starter";

export interface TraceFlags {
  traces?: string[];
  format?: string;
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

export function addTraceOptions(command: Command): Command {
  return command
    .option("--traces <set|folder|file>", `the traces; may be repeated (default: ${DEFAULT_SET})`, collect)
    .option("--format <format>", "read trace files as this format, instead of recognising it")
    .option("-j, --jobs <n>", "simulations at once (default: one for each core)", wholeNumber("--jobs"))
    .option("--memory <megabytes>", "what they may take together (default: most free memory)", wholeNumber("--memory"))
    .option("--no-cache", "simulate again; converted traces are still reused");
}

export function addEntryOptions(command: Command): Command {
  return command
    .option("--track <track>", "judge the named entries in this track; with none named, pick this track's")
    .option("--param <key=value>", "set one of the entry's params; may be repeated", collect);
}

export function entryOptions(flags: EntryFlags): EntryOptions {
  return { track: flags.track, params: parseParams(flags.param ?? []) };
}

/** The library's options for these flags, reporting to `progress`. */
export function runOptions(
  flags: TraceFlags,
  { rules }: Competition,
  progress: Progress,
  signal?: AbortSignal,
): RunOptions {
  return {
    rules,
    jobs: flags.jobs,
    memoryBytes: flags.memory && flags.memory * 2 ** 20,
    cache: flags.cache,
    signal,
    onProgress: (done, total, label) => progress.update(label, done, total),
    onWarning: (message) => progress.note(`warning: ${message}`),
  };
}

export async function withProgress<T>(work: (progress: Progress) => Promise<T>): Promise<T> {
  const progress = createProgress();
  try {
    return await work(progress);
  } finally {
    progress.close();
  }
}

/** The traces that the flags name, converted if they are new. */
export async function openTraces(flags: TraceFlags, { root }: Competition, signal?: AbortSignal): Promise<TraceSet> {
  const { resolveTraces } = await import("../traces/resolve.js");
  return withProgress((progress) =>
    resolveTraces(flags.traces?.length ? flags.traces : [DEFAULT_SET], {
      root,
      jobs: flags.jobs,
      format: flags.format,
      signal,
      onProgress: ({ done, total, name }) => progress.update(`converting ${name}`, done, total),
    }),
  );
}

/** Aborted by Ctrl-C or a request to terminate, so that the command can clean up. A second one ends it at once. */
export function interruption(): AbortSignal {
  const controller = new AbortController();
  const interrupt = (): void => (controller.signal.aborted ? process.exit(130) : controller.abort());
  // Not `once`: execa, where it runs, ends the process at a signal for which it finds no other listener.
  for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) process.on(signal, interrupt);
  return controller.signal;
}

export function print(text: string): void {
  process.stdout.write(`${text}\n`);
}

/** Escapes what JSON lets through but a terminal or a CI runner would act on. */
export function printJson(value: unknown): void {
  const escaped = (character: string): string => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
  print(JSON.stringify(value, null, 2).replace(/[\x7f-\x9f\u2028\u2029\p{Bidi_Control}]|#(?=#\[)/gu, escaped));
}
