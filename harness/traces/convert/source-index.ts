import { createHash } from "node:crypto";
import { readdirSync, readFileSync, statSync } from "node:fs";
import { join, resolve } from "node:path";
import { crc32 } from "node:zlib";
import { writeAtomically } from "../../support/atomic-write.js";
import { fileChunks } from "../store/file-chunks.js";
import type { Store } from "../store/store.js";
import type { Conversion, Source } from "./source.js";

/** Raise this when any reader would give a different trace for the same file. */
const READERS_VERSION = 1;
/** A file written this recently may change again without its timestamps changing. */
const SETTLED_AFTER_MS = 2500;

interface Note {
  source: Source;
  conversion: Conversion;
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
    let note = readNote(byStamp);
    const filed = note !== undefined;
    if (!note) {
      byContent = this.notePath(source, hashOf(source.path));
      note = readNote(byContent);
    }
    const file = (conversion: Conversion, path: string | undefined) => {
      if (stampOf(source.path).text !== stamp.text) return;
      const text = JSON.stringify({ source: { ...source, path: resolve(source.path) }, conversion });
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
    const names = statSync(this.folder, { throwIfNoEntry: false }) ? readdirSync(this.folder) : [];
    const sources = names
      .map((name) => readNote(join(this.folder, name)))
      .filter((note) => note?.conversion.traces.some(({ digest }) => digests.has(digest)))
      .map((note) => (note as Note).source)
      .filter(({ path }) => statSync(path, { throwIfNoEntry: false })?.isFile());
    return [...new Map(sources.map((source) => [source.path, source])).values()];
  }

  private notePath({ format, instructions }: Source, identity: string): string {
    const key = JSON.stringify([READERS_VERSION, identity, format, instructions]);
    return join(this.folder, createHash("sha256").update(key).digest("hex"));
  }
}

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

function hashOf(path: string): string {
  const hash = createHash("sha256");
  for (const chunk of fileChunks(path)) hash.update(chunk);
  return hash.digest("hex");
}
