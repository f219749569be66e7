import { randomUUID } from "node:crypto";
import {
  createWriteStream,
  existsSync,
  mkdirSync,
  openSync,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { dirname } from "node:path";
import { pipeline } from "node:stream/promises";
import { writeFailure } from "./disk-errors.js";

/** Where to write first. A device or a pipe, such as /dev/stdout, is written directly: a rename would replace it. */
function draftFor(path: string): string {
  const stats = existsSync(path) ? statSync(path) : undefined;
  if (stats && !stats.isFile() && !stats.isDirectory()) return path;
  mkdirSync(dirname(path), { recursive: true });
  return `${path}.${randomUUID()}.tmp`;
}

function abandon(path: string, draft: string, error: unknown): never {
  if (draft !== path && existsSync(draft)) rmSync(draft, { force: true });
  throw writeFailure(path, error);
}

/** Writes the whole file or leaves the old one. Synchronous, so that Ctrl-C cannot strand the draft. */
export function writeAtomically(path: string, content: string | Uint8Array): void {
  let draft = path;
  try {
    draft = draftFor(path);
    writeFileSync(draft, content);
    if (draft !== path) renameSync(draft, path);
  } catch (error) {
    abandon(path, draft, error);
  }
}

/** As `writeAtomically`, for content that is too large to hold in memory. */
export async function streamAtomically(
  path: string,
  content: Iterable<string | Uint8Array> | AsyncIterable<string | Uint8Array>,
  signal?: AbortSignal,
): Promise<void> {
  let draft = path;
  try {
    draft = draftFor(path);
    // Opened here, so that the draft cannot appear after an early failure has cleaned up.
    await pipeline(content, createWriteStream(draft, { fd: openSync(draft, "w") }), signal ? { signal } : {});
    if (draft !== path) renameSync(draft, path);
  } catch (error) {
    abandon(path, draft, error);
  }
}

/** Leaves an unchanged file alone, also where git has given it CRLF line ends. */
export function writeIfChanged(path: string, text: string): void {
  const unify = (content: string): string => content.replaceAll("\r\n", "\n");
  if (!existsSync(path) || unify(readFileSync(path, "utf8")) !== unify(text)) writeAtomically(path, text);
}
