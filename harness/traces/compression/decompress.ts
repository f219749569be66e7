import { statSync } from "node:fs";
import { InputError } from "../../support/errors.js";
import { fileChunks } from "../store/file-chunks.js";

export type Chunks = Iterable<Uint8Array> | AsyncIterable<Uint8Array>;

/** Told what share of the file has been read. */
export type OnRead = (share: number) => void;

const INPUT_BYTES = 1 << 16;

interface Compression {
  /** Matched against the first bytes in hexadecimal. */
  magic: RegExp;
  load(): Promise<(input: Iterable<Uint8Array>) => Chunks>;
}

const unsupported = (name: string, fix: string) => () => Promise.reject(new InputError(`it is ${name}; ${fix}`));

const COMPRESSIONS: Compression[] = [
  { magic: /^1f8b08/, load: async () => (await import("./gzip.js")).gunzip },
  { magic: /^425a683[1-9]/, load: async () => (await import("./bzip2.js")).bunzip2 },
  { magic: /^fd377a585a00/, load: async () => (await import("./xz.js")).unxz },
  { magic: /^(28b52ffd|5.2a4d18)/, load: async () => (await import("./zstd.js")).unzstd },
  { magic: /^04224d18/, load: unsupported("compressed with LZ4", "unpack it with `lz4 -d` first") },
];

function compressionOf(head: Buffer): Compression | undefined {
  const start = head.toString("hex", 0, 8);
  return COMPRESSIONS.find(({ magic }) => magic.test(start));
}

export function isCompressed(path: string): boolean {
  const [head] = fileChunks(path, 8);
  return head !== undefined && compressionOf(head) !== undefined;
}

function* reportingChunks(path: string, onRead: OnRead | undefined): Generator<Buffer> {
  const { size } = statSync(path);
  let done = 0;
  for (const chunk of fileChunks(path, INPUT_BYTES)) {
    onRead?.(done / size);
    done += chunk.length;
    yield chunk;
  }
}

/** A file's content, decompressed if its first bytes say so. */
export async function* decompress(path: string, onRead?: OnRead): AsyncGenerator<Uint8Array> {
  const [head] = fileChunks(path, 8);
  const decode = head && (await compressionOf(head)?.load());
  const chunks = reportingChunks(path, onRead);
  yield* decode ? decode(chunks) : chunks;
}
