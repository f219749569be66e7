import { mkdirSync, mkdtempSync, readdirSync, renameSync, rmSync, statSync } from "node:fs";
import { hostname } from "node:os";
import { join } from "node:path";
import { InputError } from "../../support/errors.js";
import { cacheFolder } from "../../support/paths.js";
import type { TraceSummary } from "../trace.js";
import { readSummary, TRACE_FILE_EXTENSION } from "./trace-file.js";

type StoredTrace = TraceSummary & { path: string };

const ABANDONED_AFTER_MS = 7 * 24 * 3600 * 1000;

function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === "EPERM";
  }
}

/**
 * The converted traces in the cache, each named by its digest. Files arrive whole, by rename, and two writers of
 * one name write the same trace, so any number of processes may share a store without locks.
 */
export class Store {
  readonly folder: string;
  /** Each file is checked once in a store's life, which is one command's look-up. */
  private readonly checked = new Map<string, StoredTrace>();

  constructor(folder: string = join(cacheFolder(), "traces")) {
    this.folder = folder;
  }

  pathOf(digest: string): string {
    return join(this.folder, digest + TRACE_FILE_EXTENSION);
  }

  /** The trace, if it is here and undamaged. */
  find(digest: string): StoredTrace | undefined {
    const path = this.pathOf(digest);
    try {
      const summary = this.checked.get(digest) ?? readSummary(path);
      if (summary.digest === digest) this.checked.set(digest, { ...summary, path });
    } catch {
      // Missing or damaged: either way it is to be converted again.
    }
    return this.checked.get(digest);
  }

  /** A trace that has just been found or converted. */
  get(digest: string): StoredTrace {
    const trace = this.find(digest);
    if (!trace) throw new InputError(`${this.pathOf(digest)} was removed or damaged just now. Run the command again.`);
    return trace;
  }

  /** Moves a finished file in, replacing a damaged copy. */
  adopt(path: string, digest: string): void {
    if (this.find(digest)) return;
    const place = this.pathOf(digest);
    if (statSync(place, { throwIfNoEntry: false })?.isDirectory()) rmSync(place, { recursive: true });
    renameSync(path, place);
  }

  /** Runs `work` with a folder for unfinished files, which is gone afterwards, or after a kill at the next sweep. */
  async withDrafts<Result>(work: (folder: string) => Promise<Result>): Promise<Result> {
    mkdirSync(this.draftsFolder(), { recursive: true });
    const folder = mkdtempSync(join(this.draftsFolder(), `${encodeURIComponent(hostname())}@${process.pid}@`));
    const remove = () => rmSync(folder, { recursive: true, force: true, maxRetries: 3 });
    process.once("exit", remove);
    try {
      return await work(folder);
    } finally {
      process.off("exit", remove);
      remove();
    }
  }

  /** Removes the drafts of processes that were killed. Another machine's are judged by age alone. */
  sweep(): void {
    try {
      for (const name of readdirSync(this.draftsFolder())) {
        const path = join(this.draftsFolder(), name);
        const [host, pid] = name.split("@");
        const ownerIsGone = host === encodeURIComponent(hostname()) && !isRunning(Number(pid));
        if (ownerIsGone || Date.now() - statSync(path).mtimeMs > ABANDONED_AFTER_MS) {
          rmSync(path, { recursive: true, force: true });
        }
      }
    } catch {
      // There are no drafts, the cache is read-only, or another process swept first.
    }
  }

  private draftsFolder(): string {
    return join(this.folder, "drafts");
  }
}
