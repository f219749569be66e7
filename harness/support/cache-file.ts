import { readFileSync, rmSync, statSync, utimesSync } from "node:fs";
import { join } from "node:path";
import { writeAtomically } from "./atomic-write.js";
import { sha256 } from "./digest.js";
import { cacheFolder } from "./paths.js";

const CHECKSUM_LENGTH = 64;
const DAY_MS = 24 * 3600 * 1000;

/** Covers the name too, so that a file copied over another is not believed. */
function checksum(name: string, content: Uint8Array): string {
  return sha256(`${name}\n${sha256(content)}`);
}

/** `cbp cache prune` goes by a file's date. Many disks keep no time of last access. */
function markAsUsed(path: string): void {
  try {
    if (Date.now() - statSync(path).mtimeMs > DAY_MS) utimesSync(path, new Date(), new Date());
  } catch {
    // A read-only cache can still be read.
  }
}

/** A file of the cache, or undefined if it is missing or damaged: whatever is kept here can be made again. */
export function readCacheFile(name: string): Buffer | undefined {
  try {
    const bytes = readFileSync(join(cacheFolder(), name));
    const content = bytes.subarray(CHECKSUM_LENGTH + 1);
    if (bytes.toString("latin1", 0, CHECKSUM_LENGTH) !== checksum(name, content)) return undefined;
    markAsUsed(join(cacheFolder(), name));
    return content;
  } catch {
    return undefined;
  }
}

/** Needs no lock: two runs that write one name write the same content, and a rename is atomic. */
export function writeCacheFile(name: string, content: Uint8Array): void {
  const path = join(cacheFolder(), name);
  const bytes = Buffer.concat([Buffer.from(`${checksum(name, content)}\n`), content]);
  try {
    writeAtomically(path, bytes);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== "EISDIR") throw error;
    rmSync(path, { recursive: true });
    writeAtomically(path, bytes);
  }
}
