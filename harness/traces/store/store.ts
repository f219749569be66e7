import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync, rmSync, statSync } from "node:fs";
import { hostname } from "node:os";
import { join } from "node:path";
import { writeAtomically } from "../../support/atomic-write.js";
import { InputError } from "../../support/errors.js";
import { cacheFolder, isFolder } from "../../support/paths.js";
import { withTemporaryFolder } from "../../support/temporary.js";
import type { TraceSummary } from "../trace.js";
import { POSITIONS_NAME, positionsSuffix } from "./positions.js";
import { readSummary, TRACE_FILE_EXTENSION } from "./trace-file.js";

type StoredTrace = TraceSummary & { path: string };

const ABANDONED_AFTER_MS = 7 * 24 * 3600 * 1000;
const DIGEST = /^[0-9a-f]{64}$/;
/** Folders of small files, each named by a digest. A change of their meaning needs a new name. */
const SUBSTITUTES = "substitutes-v1";
const KEPT = "kept-v1";

function digestsIn(folder: string, extension: string): string[] {
  const names = isFolder(folder) ? readdirSync(folder).filter((name) => name.endsWith(extension)) : [];
  return names.map((name) => name.slice(0, name.length - extension.length)).filter((name) => DIGEST.test(name));
}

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

  /** The trace that a manifest means by this digest, if it is here. */
  findListed(digest: string): StoredTrace | undefined {
    const substitute = this.substituteOf(digest);
    return (substitute === undefined ? undefined : this.find(substitute)) ?? this.find(digest);
  }

  /** From now on, a manifest that lists `listed` means `actual`. */
  substitute(listed: string, actual: string): void {
    if (this.substituteOf(listed) !== actual) writeAtomically(join(this.folder, SUBSTITUTES, listed), actual);
  }

  substituteOf(listed: string): string | undefined {
    const path = join(this.folder, SUBSTITUTES, listed);
    const actual = existsSync(path) ? readFileSync(path, "latin1") : "";
    return DIGEST.test(actual) ? actual : undefined;
  }

  /** Marks traces that must outlast pruning, also where the manifest that lists them is out of sight. */
  keep(digests: string[]): void {
    const kept = new Set(this.kept());
    try {
      for (const digest of digests) if (!kept.has(digest)) writeAtomically(join(this.folder, KEPT, digest), "");
    } catch {
      // A cache that cannot be written is still of use, and cannot be pruned either.
    }
  }

  kept(): string[] {
    return digestsIn(join(this.folder, KEPT), "");
  }

  /** Of every trace that is here, damaged or not. */
  digests(): string[] {
    return digestsIn(this.folder, TRACE_FILE_EXTENSION);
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

  /** Moves in the file that places a trace's branches, and returns its name here. */
  adoptPositions(path: string, digest: string): string {
    const name = digest + positionsSuffix(path);
    renameSync(path, join(this.folder, name));
    return name;
  }

  /** What a trace holds of the positions file of this name, if there is one. */
  positionsNamed(name: string | undefined): { positions?: string } {
    return name === undefined ? {} : { positions: join(this.folder, name) };
  }

  /** The paths of all positions files, by the digest of their trace. */
  positionsFiles(): [digest: string, path: string][] {
    const names = isFolder(this.folder) ? readdirSync(this.folder).filter((name) => POSITIONS_NAME.test(name)) : [];
    return names.map((name) => [name.split(".")[0], join(this.folder, name)]);
  }

  /** Runs `work` with a folder for unfinished files, which is gone afterwards, or after a kill at the next sweep. */
  async withDrafts<Result>(work: (folder: string) => Promise<Result>): Promise<Result> {
    mkdirSync(this.draftsFolder(), { recursive: true });
    return withTemporaryFolder(work, join(this.draftsFolder(), `${encodeURIComponent(hostname())}@${process.pid}@`));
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
