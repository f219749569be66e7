import { createHash } from "node:crypto";
import { closeSync, openSync, readSync } from "node:fs";

/** A file's bytes in order, each chunk in memory of its own. */
export function* fileChunks(path: string, chunkBytes: number = 1 << 18): Generator<Buffer> {
  const file = openSync(path, "r");
  try {
    for (;;) {
      const chunk = Buffer.allocUnsafe(chunkBytes);
      const length = readSync(file, chunk);
      if (length === 0) return;
      yield chunk.subarray(0, length);
    }
  } finally {
    closeSync(file);
  }
}

export function hashOfFile(path: string, algorithm: "sha256" | "md5"): string {
  const hash = createHash(algorithm);
  for (const chunk of fileChunks(path)) hash.update(chunk);
  return hash.digest("hex");
}
