import { createHash } from "node:crypto";
import { existsSync, readdirSync, readFileSync, statSync } from "node:fs";
import { basename, join, resolve } from "node:path";
import { crc32 } from "node:zlib";
import { writeAtomically } from "../../support/atomic-write.js";
import { isFolder } from "../../support/paths.js";
import { hashOfFile } from "../store/file-chunks.js";
import type { Store } from "../store/store.js";
import { countBeside } from "./count-note.js";
import type { Conversion, Source } from "./source.js";

/** Raise this when any reader would give a different trace for the same file. */
const READERS_VERSION = 2;
/** A file written this recently may change again without its timestamps changing. */
const SETTLED_AFTER_MS = 2500;

interface Note {
  /** The readers' version, which the first left out. */
  version?: number;
  source: Source;
  conversion: Conversion;
}

/** Whether a note still describes its file. Where that is `doubtful`, its traces may be all that is left of an import. */
export interface NoteReview {
  path: string;
  digests: string[];
  state: "current" | "stale" | "doubtful";
}

/** The same bytes may be a note under one name and a broken trace under another. */
function appliesTo(source: Source, { source: noted, conversion }: Note): boolean {
  const naming = ({ path, optional, likeOutput }: Source) => [basename(path), optional, likeOutput].join();
  return conversion.traces.length > 0 || naming(noted) === naming(source);
}

/**
 * Remembers what each file converted to. A note is filed under the file's timestamps, so that finding it costs one
 * `stat`, and under its content, so that a copy or a fresh checkout is not converted again.
 */
export class SourceIndex {
  private readonly folder: string;

  constructor(store: Store) {
    this.folder = join(store.folder, "sources");
  }

  /** What `source` converted to before, if known, and the way to record what it converts to now. */
  lookUp(source: Source): { conversion: Conversion | undefined; remember(conversion: Conversion): void } {
    const stamp = stampOf(source.path);
    const byStamp = this.notePath(source, stamp.text);
    let byContent: string | undefined;
    const applicable = (note: Note | undefined) => (note && appliesTo(source, note) ? note : undefined);
    let note = applicable(readNote(byStamp));
    const filed = note !== undefined;
    if (!note) {
      byContent = this.notePath(source, hashOfFile(source.path, "sha256"));
      note = applicable(readNote(byContent));
    }
    const file = (conversion: Conversion, path: string | undefined) => {
      if (stampOf(source.path).text !== stamp.text) return;
      const text = JSON.stringify({
        version: READERS_VERSION,
        source: { ...source, path: resolve(source.path) },
        conversion,
      });
      try {
        if (path) writeAtomically(path, `${crc32(text)}\n${text}`);
        if (stamp.settled) writeAtomically(byStamp, `${crc32(text)}\n${text}`);
      } catch {
        // On a full or read-only disk the file is merely examined again next time.
      }
    };
    if (note && !filed) file(note.conversion, undefined);
    return { conversion: note?.conversion, remember: (conversion) => file(conversion, byContent) };
  }

  /** Files that once converted to any of these traces, and still exist. */
  sourcesOf(digests: Set<string>): Source[] {
    const sources = this.notes()
      .filter(({ conversion }) =>
        conversion.traces.some(({ digest, formerDigest = "" }) => digests.has(digest) || digests.has(formerDigest)),
      )
      .map(({ source }) => source)
      .filter(({ path }) => isFile(path));
    return [...new Map(sources.map((source) => [source.path, source])).values()];
  }

  /** Every note, with whether its file is still as it was. */
  review(): NoteReview[] {
    const notes = this.notes();
    const paths = new Set(notes.map(({ path }) => path));
    const hashes = new Map<string, string>();
    const stateOf = ({ source, conversion, version = 1 }: Note): NoteReview["state"] => {
      // The first version did not mark the traces that it imported into a competition's set.
      if (!isFile(source.path)) return version === 1 ? "doubtful" : "stale";
      if (countBeside(source.path)?.instructions !== source.instructions) return "stale";
      const byStamp = this.notePath(source, stampOf(source.path).text, version);
      const stamped = paths.has(byStamp) ? readNote(byStamp) : undefined;
      if (stamped) return JSON.stringify(stamped.conversion) === JSON.stringify(conversion) ? "current" : "stale";
      if (!hashes.has(source.path)) hashes.set(source.path, hashOfFile(source.path, "sha256"));
      const now = readNote(this.notePath(source, hashes.get(source.path) as string, version));
      return JSON.stringify(now?.conversion) === JSON.stringify(conversion) ? "current" : "stale";
    };
    const stateOrDoubt = (note: Note & { path: string }): NoteReview["state"] => {
      try {
        return stateOf(note);
      } catch {
        // The file is there, but may not be read by this user.
        return "doubtful";
      }
    };
    return notes.map((note) => ({
      path: note.path,
      digests: note.conversion.traces.map(({ digest }) => digest),
      state: stateOrDoubt(note),
    }));
  }

  private notes(): (Note & { path: string })[] {
    const names = isFolder(this.folder) ? readdirSync(this.folder) : [];
    return names.flatMap((name) => {
      const path = join(this.folder, name);
      const note = readNote(path);
      return note ? [{ ...note, path }] : [];
    });
  }

  private notePath(
    { format, instructions, noteProblem }: Source,
    identity: string,
    version: number = READERS_VERSION,
  ): string {
    const key = JSON.stringify([version, identity, format, instructions, ...(noteProblem ? [noteProblem] : [])]);
    return join(this.folder, createHash("sha256").update(key).digest("hex"));
  }
}

const isFile = (path: string) => existsSync(path) && statSync(path).isFile();

function readNote(path: string): Note | undefined {
  try {
    const [checksum, text] = readFileSync(path, "utf8").split("\n");
    return Number(checksum) === crc32(text) ? JSON.parse(text) : undefined;
  } catch {
    return undefined;
  }
}

function stampOf(path: string): { text: string; settled: boolean } {
  const { size, ino, mtimeNs, ctimeNs, ctimeMs } = statSync(path, { bigint: true });
  return {
    text: [resolve(path), size, ino, mtimeNs, ctimeNs].join(" "),
    settled: Date.now() - Number(ctimeMs) > SETTLED_AFTER_MS,
  };
}
