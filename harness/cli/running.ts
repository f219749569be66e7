// What the long commands share: a progress bar, Ctrl-C, and opening traces.

import type { Competition } from "../rules/index.js";
import type { RunOptions } from "../simulate/options.js";
import type { Progress } from "../support/progress.js";
import { createProgress } from "../support/progress.js";
import type { ResolveOptions } from "../traces/sets/resolve.js";
import type { TraceSet } from "../traces/trace.js";
import type { TraceFlags } from "./options.js";
import { DEFAULT_SET } from "./options.js";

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

/** Aborted by Ctrl-C or a request to terminate, so that the command can clean up. A second one ends it at once. */
export function interruption(): AbortSignal {
  const controller = new AbortController();
  const interrupt = (): void => (controller.signal.aborted ? process.exit(130) : controller.abort());
  // Not `once`: execa, where it runs, ends the process at a signal for which it finds no other listener.
  for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) process.on(signal, interrupt);
  return controller.signal;
}

export function resolveOptions(
  { jobs, format, warmup }: TraceFlags,
  progress: Progress,
  signal?: AbortSignal,
): ResolveOptions {
  return {
    jobs,
    format,
    warmup,
    signal,
    onProgress: ({ done, total, name }) => progress.update(`converting ${name}`, done, total),
    onWarning: (message) => progress.note(`warning: ${message}`),
    onNote: (message) => progress.note(`note: ${message}`),
  };
}

/** The traces that the flags name, converted if they are new, and counted as the rules say. */
export async function openTraces(flags: TraceFlags, competition: Competition, signal?: AbortSignal): Promise<TraceSet> {
  const { openNamedTraces } = await import("../results/named-traces.js");
  return withProgress((progress) =>
    openNamedTraces(flags.traces ?? [], DEFAULT_SET, competition, resolveOptions(flags, progress, signal)),
  );
}
