import { existsSync, statSync } from "node:fs";
import { availableParallelism } from "node:os";
import { basename, join } from "node:path";
import { setImmediate } from "node:timers/promises";
import { Worker } from "node:worker_threads";
import { InputError } from "../../support/errors.js";
import { builtFile } from "../../support/paths.js";
import type { OnRead } from "../compression/decompress.js";
import { isText } from "../formats/text/encoding.js";
import { fileChunks } from "../store/file-chunks.js";
import type { Store } from "../store/store.js";
import type { Workspace } from "./convert.js";
import type { Conversion, Source } from "./source.js";
import { SourceIndex } from "./source-index.js";

export interface ConversionProgress {
  /** In files, counting only those that need converting, and a fraction for each that is under way. */
  done: number;
  total: number;
  /** A file that is under way. */
  name: string;
}

export interface ConvertOptions {
  /** How many files to convert at once; by default one per core. */
  jobs?: number | undefined;
  onProgress?: ((progress: ConversionProgress) => void) | undefined;
  signal?: AbortSignal | undefined;
}

export interface ThreadTask {
  source: Source;
  storeFolder: string;
  drafts: string;
}

export type ThreadReply = { conversion: Conversion } | { problem: string };

const MAX_PROBLEMS_SHOWN = 10;
const SHORT_TEXT_BYTES = 1 << 20;

/** A thread per file: the decompressors' memory goes with it, and it can be stopped at any point. */
export async function convertInThread(
  task: ThreadTask,
  signal: AbortSignal | undefined,
  onRead?: OnRead,
): Promise<Conversion> {
  signal?.throwIfAborted();
  const thread = new Worker(builtFile("traces/convert/convert-thread.js"), { workerData: task, execArgv: [] });
  const stop = () => void thread.terminate();
  signal?.addEventListener("abort", stop);
  try {
    const reply = await new Promise<ThreadReply>((resolve, reject) => {
      thread.on("message", (message) => (typeof message === "number" ? onRead?.(message) : resolve(message)));
      thread.once("error", reject);
      thread.once("exit", () => reject(signal?.reason ?? new Error(`Converting ${task.source.path} stopped early.`)));
    });
    if ("problem" in reply) throw new InputError(reply.problem);
    return reply.conversion;
  } finally {
    signal?.removeEventListener("abort", stop);
    await thread.terminate();
  }
}

/** A short text is read in less time than a thread takes to start. Any other file may unpack to gigabytes. */
async function convertOne(
  source: Source,
  { store, drafts, onRead }: Workspace,
  signal: AbortSignal | undefined,
): Promise<Conversion> {
  const [head = Buffer.alloc(0)] = fileChunks(source.path, 1024);
  if (statSync(source.path).size > SHORT_TEXT_BYTES || !isText(head)) {
    return convertInThread({ source, storeFolder: store.folder, drafts }, signal, onRead);
  }
  const { convert } = await import("./convert.js");
  // Lets Ctrl-C be heard between two files.
  await setImmediate(undefined, signal && { signal });
  return convert(source, { store, drafts });
}

/** Runs `work` on every item, some at once. Bad input does not stop the others, so that all of it is reported. */
export async function forEachAtOnce<Item>(
  items: Item[],
  jobs: number,
  work: (item: Item) => Promise<void>,
): Promise<void> {
  const queue = [...items];
  const problems: string[] = [];
  const lanes = Array.from({ length: Math.max(1, Math.min(jobs, items.length)) }, async () => {
    for (let item = queue.shift(); item !== undefined; item = queue.shift()) {
      try {
        await work(item);
      } catch (error) {
        if (error instanceof InputError) problems.push(error.message);
        else {
          queue.length = 0;
          throw error;
        }
      }
    }
  });
  for (const lane of await Promise.allSettled(lanes)) if (lane.status === "rejected") throw lane.reason;
  if (problems.length === 0) return;
  const more = problems.length > MAX_PROBLEMS_SHOWN ? [`…and ${problems.length - MAX_PROBLEMS_SHOWN} more files.`] : [];
  throw new InputError([...problems.sort().slice(0, MAX_PROBLEMS_SHOWN), ...more].join("\n"));
}

/** What each source holds, converting those that are new, changed, or damaged in the store. */
export async function convertAll(sources: Source[], store: Store, options: ConvertOptions): Promise<Conversion[]> {
  const index = new SourceIndex(store);
  const jobs = sources.map((source) => ({ source, ...index.lookUp(source) }));
  const isUsable = ({ conversion }: (typeof jobs)[number]) =>
    conversion?.traces.every(
      ({ digest, positions }) => store.find(digest) && (!positions || existsSync(join(store.folder, positions))),
    );
  const pending = jobs.filter((job) => !isUsable(job));
  if (pending.length > 0) {
    // The largest go first, so that no core is left alone with one at the end.
    const sizes = new Map(pending.map((job) => [job, statSync(job.source.path).size]));
    pending.sort((first, second) => (sizes.get(second) as number) - (sizes.get(first) as number));
    const shares = new Map<Source, number>();
    await store.withDrafts((drafts) =>
      forEachAtOnce(pending, options.jobs ?? availableParallelism(), async (job) => {
        const onRead = (share: number) => {
          shares.set(job.source, share);
          const done = [...shares.values()].reduce((sum, part) => sum + part);
          options.onProgress?.({ done, total: pending.length, name: basename(job.source.label ?? job.source.path) });
        };
        onRead(0);
        job.conversion = await convertOne(job.source, { store, drafts, onRead }, options.signal);
        job.remember(job.conversion);
        onRead(1);
      }),
    );
  }
  const conversions = jobs.map(({ conversion }) => conversion as Conversion);
  for (const { digest, formerDigest } of conversions.flatMap(({ traces }) => traces))
    if (formerDigest) store.substitute(formerDigest, digest);
  return conversions;
}
