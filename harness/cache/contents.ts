import { readdirSync, rmSync, statSync } from "node:fs";
import { join } from "node:path";
import { explainingDiskErrors } from "../support/disk-errors.js";
import { cacheFolder, isFolder } from "../support/paths.js";
import { traceUses } from "../traces/sets/uses.js";
import { Store } from "../traces/store/store.js";

/** A program or a result that has not been needed for this long is dropped. */
export const UNUSED_AFTER_DAYS = 30;
/** Only files that the harness named are touched, since `CBP_CACHE` may be a folder that holds others. */
const OWN_FILE = /^v\d+[/\\](\w+[/\\])?[0-9a-f]{62,64}(-\d+)?(\.[0-9a-f-]{36}\.tmp)?$/;

export type CachePart = "sets" | "converted" | "programs" | "results";

interface CachedFile {
  part: CachePart;
  path: string;
  bytes: number;
  unused: boolean;
}

export interface Amount {
  files: number;
  bytes: number;
}

export interface CacheReport extends Amount {
  folder: string;
  unused: Amount;
  parts: (Amount & { part: CachePart; unused: Amount })[];
}

function madeFiles(part: CachePart): CachedFile[] {
  const folder = join(cacheFolder(), part);
  const names = isFolder(folder) ? (readdirSync(folder, { recursive: true }) as string[]) : [];
  const oldest = Date.now() - UNUSED_AFTER_DAYS * 24 * 3600 * 1000;
  return names.flatMap((name) => {
    const path = join(folder, name);
    const stats = OWN_FILE.test(name) ? statSync(path, { throwIfNoEntry: false }) : undefined;
    return stats?.isFile() ? [{ part, path, bytes: stats.size, unused: stats.mtimeMs < oldest }] : [];
  });
}

function survey(store: Store, root: string | undefined): { files: CachedFile[]; staleNotes: string[] } {
  const { uses, staleNotes } = traceUses(store, root);
  const paths = [...[...uses.keys()].map((digest) => [digest, store.pathOf(digest)]), ...store.positionsFiles()];
  const traces = paths.map(([digest, path]): CachedFile => {
    const use = uses.get(digest) ?? "unused";
    const bytes = statSync(path, { throwIfNoEntry: false })?.size ?? 0;
    return { part: use === "set" ? "sets" : "converted", path, bytes, unused: use === "unused" };
  });
  return { files: [...traces, ...madeFiles("programs"), ...madeFiles("results")], staleNotes };
}

const amountOf = (files: CachedFile[]): Amount => ({
  files: files.length,
  bytes: files.reduce((sum, { bytes }) => sum + bytes, 0),
});
const withUnused = (files: CachedFile[]) => ({
  ...amountOf(files),
  unused: amountOf(files.filter(({ unused }) => unused)),
});

/** What the cache holds. `root` is the competition whose own sets count as sets. */
export function describeCache(root: string | undefined): CacheReport {
  const { files } = survey(new Store(), root);
  const parts = (["sets", "converted", "programs", "results"] as const).map((part) => ({
    part,
    ...withUnused(files.filter((file) => file.part === part)),
  }));
  return { folder: cacheFolder(), ...withUnused(files), parts };
}

/** Drops what is no longer used or, with `all`, whatever can be made again. The traces of named sets always stay. */
export function pruneCache(root: string | undefined, options: { all?: boolean | undefined } = {}): Promise<Amount> {
  const store = new Store();
  return explainingDiskErrors(cacheFolder(), async () => {
    store.sweep();
    const { files, staleNotes } = survey(store, root);
    const dropped = files.filter(({ part, unused }) => unused || (options.all && part !== "sets"));
    // The notes go last: without its note, a trace would be taken for a download and kept for ever.
    for (const path of [...dropped.map((file) => file.path), ...staleNotes])
      rmSync(path, { force: true, recursive: true });
    return amountOf(dropped);
  });
}
