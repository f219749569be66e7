import { statSync } from "node:fs";
import { basename } from "node:path";
import { pipeline } from "node:stream/promises";
import { streamAtomically } from "../../support/atomic-write.js";
import { fileChunks } from "../store/file-chunks.js";
import { TRACE_FILE_EXTENSION } from "../store/trace-file.js";
import type { TraceSet } from "../trace.js";
import { manifestOf } from "./manifest.js";

export const PACK_EXTENSION = ".cbppack";
export const PACK_MANIFEST = "cbp-pack.json";

/** A tar archive starts with its first member's name, which in a pack is the manifest's. */
export function isPack(path: string): boolean {
  const [head] = statSync(path).isFile() ? fileChunks(path, PACK_MANIFEST.length) : [];
  return head?.toString() === PACK_MANIFEST;
}

/** Writes a set as one file: a tar archive of its manifest and its converted traces. It appears whole or not at all. */
export async function writePack(
  set: TraceSet,
  path: string,
  options: { signal?: AbortSignal | undefined } = {},
): Promise<void> {
  const { pack } = await import("tar-stream");
  const manifest = manifestOf(set);
  for (const trace of manifest.traces) trace.file = `traces/${trace.digest}${TRACE_FILE_EXTENSION}`;
  const files = new Map(set.traces.map((trace, index) => [manifest.traces[index].file as string, trace.path]));
  for (const { positions } of set.traces) if (positions) files.set(`traces/${basename(positions)}`, positions);
  // With no date in it, the same set always gives the same bytes.
  const header = (name: string) => ({ name, mtime: new Date(0), mode: 0o644 });

  const archive = pack();
  const fill = async () => {
    archive.entry(header(PACK_MANIFEST), `${JSON.stringify(manifest, null, 2)}\n`);
    for (const [name, file] of files)
      await pipeline(fileChunks(file), archive.entry({ ...header(name), size: statSync(file).size }));
    archive.finalize();
  };
  fill().catch((error) => archive.destroy(error));
  // A failure before the archive is read from must not surface as an unhandled error.
  archive.on("error", () => {});
  await streamAtomically(path, archive as AsyncIterable<Uint8Array>, options.signal).finally(() => archive.destroy());
}
