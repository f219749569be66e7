/**
 * The harness's own trace file, `.cbpt`: a magic number and a version, then one frame per block, then a frame that
 * holds the summary as JSON. A frame is four u32 (CRC, records, branches, payload bytes) and the payload. Each CRC
 * continues the one before, so frames cannot be dropped or swapped unnoticed.
 */
import { closeSync, openSync, readSync } from "node:fs";
import { brotliDecompressSync, crc32 } from "node:zlib";
import { InputError } from "../../support/errors.js";
import { type Block, MAX_BLOCK_BRANCHES, MAX_BLOCK_RECORDS, RECORD_WORDS } from "../block.js";
import type { TraceSummary } from "../trace.js";

export const TRACE_FILE_EXTENSION = ".cbpt";
export const MAGIC: Buffer = Buffer.from("\x89CBPT\r\n\x1a", "latin1");
export const VERSION = 1;
export const PREAMBLE_BYTES = 12;
export const FRAME_HEADER_BYTES = 16;
const RECORD_BYTES = RECORD_WORDS * 4;
const MAX_PAYLOAD_BYTES = 4 << 20;
const ALL_FLAGS = 31;

interface Frame {
  records: number;
  /** 0 in the summary's frame. */
  branches: number;
  payload: Buffer;
}

/** A converted trace went bad after it was resolved. Resolving it again converts it anew. */
export class DamagedTraceError extends InputError {}

const damaged = (why: string) => new InputError(`it is damaged (${why})`);

function* readFrames(path: string): Generator<Frame> {
  const file = openSync(path, "r");
  const read = (length: number) => {
    const bytes = Buffer.allocUnsafe(length);
    for (let at = 0, count = 0; at < length; at += count) {
      count = readSync(file, bytes, at, length - at, null);
      if (count === 0) throw new InputError("it is cut short");
    }
    return bytes;
  };
  try {
    const preamble = read(PREAMBLE_BYTES);
    if (!preamble.subarray(0, MAGIC.length).equals(MAGIC)) throw new InputError("it is not a .cbpt trace");
    const version = preamble.readUInt32LE(MAGIC.length);
    if (version > VERSION) throw new InputError(`it is in version ${version} of the .cbpt format; upgrade cbp-harness`);
    let crc = crc32(preamble);
    for (let branches = 1; branches > 0; ) {
      const header = read(FRAME_HEADER_BYTES);
      const [expected, records, count, length] = [0, 4, 8, 12].map((at) => header.readUInt32LE(at));
      if (records > MAX_BLOCK_RECORDS || count > MAX_BLOCK_BRANCHES || length > MAX_PAYLOAD_BYTES || length === 0) {
        throw damaged("a block has an impossible size");
      }
      const payload = read(length);
      crc = crc32(payload, crc32(header.subarray(4), crc));
      if (crc !== expected) throw damaged("a checksum is wrong");
      branches = count;
      yield { records, branches, payload };
    }
    if (readSync(file, Buffer.alloc(1)) > 0) throw damaged("data follows its end");
  } finally {
    closeSync(file);
  }
}

function unpack({ records, branches, payload }: Frame): Block {
  const length = records * RECORD_BYTES + branches * 2;
  let bytes: Uint8Array | undefined;
  try {
    // With room to spare, zlib fills one buffer and makes no copy.
    bytes = brotliDecompressSync(payload, { chunkSize: length + 64, maxOutputLength: length });
  } catch {}
  if (bytes?.length !== length) throw damaged("a block does not decompress");
  if (bytes.byteOffset % 4 !== 0) bytes = new Uint8Array(bytes);
  return {
    records: new Uint32Array(bytes.buffer, bytes.byteOffset, records * RECORD_WORDS),
    ids: new Uint16Array(bytes.buffer, bytes.byteOffset + records * RECORD_BYTES, branches),
  };
}

function parseSummary(payload: Buffer): TraceSummary {
  let summary: Partial<TraceSummary> | undefined;
  try {
    summary = JSON.parse(payload.toString());
  } catch {}
  const { digest, instructions, branches, conditional, concealment } = summary ?? {};
  const isCount = (value: unknown): value is number => Number.isSafeInteger(value) && (value as number) >= 0;
  const counted = isCount(branches) && isCount(conditional) && (instructions === null || isCount(instructions));
  if (typeof digest !== "string" || !counted || !concealment) throw damaged("its summary is invalid");
  const { target, fallthrough } = concealment;
  return { digest, instructions, branches, conditional, concealment: { target: !!target, fallthrough: !!fallthrough } };
}

/** Checks every checksum, without decompressing, and returns the file's summary. */
export function readSummary(path: string): TraceSummary {
  let last: Buffer = Buffer.alloc(0);
  for (const { payload } of readFrames(path)) last = payload;
  return parseSummary(last);
}

/** The blocks of a file from elsewhere, whose checksums prove nothing about what they cover. */
export function* readForeignBlocks(path: string): Generator<Block> {
  for (const frame of readFrames(path)) {
    if (frame.branches === 0) continue;
    const block = unpack(frame);
    const { records, ids } = block;
    for (let at = 3; at < records.length; at += RECORD_WORDS)
      if (records[at] > ALL_FLAGS) throw damaged("unknown flags");
    for (let at = 0; at < ids.length; at++) if (ids[at] >= frame.records) throw damaged("an id has no record");
    yield block;
  }
}

/** A converted trace's blocks in order, each checked against its checksum. The caller may keep them. */
export function* readBlocks(trace: { path: string }): Generator<Block> {
  try {
    for (const frame of readFrames(trace.path)) if (frame.branches > 0) yield unpack(frame);
  } catch (error) {
    const gone = (error as NodeJS.ErrnoException).code === "ENOENT";
    if (!gone && !(error instanceof InputError)) throw error;
    const why = gone ? "it is gone" : (error as Error).message;
    throw new DamagedTraceError(
      `Cannot read the converted trace ${trace.path}: ${why}. Run again to have it converted anew.`,
    );
  }
}
