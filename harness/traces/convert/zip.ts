/**
 * Reads a zip by its directory, a member at a time. fflate either holds the whole archive in memory or guesses
 * where members end, and it checks no CRC.
 */
import { isUtf8 } from "node:buffer";
import { closeSync, fstatSync, openSync, readSync } from "node:fs";
import { pipeline, Readable } from "node:stream";
import { text } from "node:stream/consumers";
import { crc32, createInflateRaw } from "node:zlib";
import { InputError } from "../../support/errors.js";
import type { OnRead } from "../compression/decompress.js";
import { MAX_MEMBERS, type Member, tooManyMembers } from "./member.js";

const [LOCAL_HEADER, DIRECTORY_ENTRY, END, END_64, END_64_LOCATOR] = [
  0x04034b50, 0x02014b50, 0x06054b50, 0x06064b50, 0x07064b50,
];
const [LOCAL_HEADER_BYTES, DIRECTORY_ENTRY_BYTES, END_BYTES, END_64_BYTES, LOCATOR_BYTES] = [30, 46, 22, 56, 20];
const MAX_COMMENT_BYTES = 0xffff;
const MAX_LINK_BYTES = 4096;
const CHUNK_BYTES = 1 << 18;
const [STORED, DEFLATED] = [0, 8];
const ZIP_64_FIELD = 1;
const IN_ZIP_64_FIELD = 0xffffffff;
const UNIX_SYMLINK = 0xa;

type Read = (at: number, length: number) => Buffer;

interface ZipEntry {
  name: string;
  encrypted: boolean;
  method: number;
  crc: number;
  size: number;
  packedSize: number;
  offset: number;
  isSymlink: boolean;
}

const damagedZip = () => new InputError("its zip data is cut short or damaged");

function recordAt(read: Read, at: number, length: number, signature: number): Buffer {
  const record = read(at, length);
  if (record.readUInt32LE(0) !== signature) throw damagedZip();
  return record;
}

function locateDirectory(read: Read, fileBytes: number): { start: number; count: number } {
  const tailStart = Math.max(0, fileBytes - END_BYTES - MAX_COMMENT_BYTES);
  const found = read(tailStart, fileBytes - tailStart).lastIndexOf("PK\x05\x06", -END_BYTES, "latin1");
  if (found < 0) throw damagedZip();
  const at = tailStart + found;
  const end = recordAt(read, at, END_BYTES, END);
  const locator = at >= LOCATOR_BYTES ? read(at - LOCATOR_BYTES, LOCATOR_BYTES) : undefined;
  if (locator?.readUInt32LE(0) !== END_64_LOCATOR) return { start: end.readUInt32LE(16), count: end.readUInt16LE(10) };
  const end64 = recordAt(read, Number(locator.readBigUInt64LE(8)), END_64_BYTES, END_64);
  return { start: Number(end64.readBigUInt64LE(48)), count: Number(end64.readBigUInt64LE(32)) };
}

/** The numbers that did not fit in their own 32 bits, in order. */
function wideNumbers(extra: Buffer): number[] {
  for (let at = 0; at + 4 <= extra.length; at += 4 + extra.readUInt16LE(at + 2)) {
    if (extra.readUInt16LE(at) !== ZIP_64_FIELD) continue;
    const field = extra.subarray(at + 4, at + 4 + extra.readUInt16LE(at + 2));
    return Array.from({ length: field.length >> 3 }, (_, index) => Number(field.readBigUInt64LE(index * 8)));
  }
  return [];
}

function* directoryEntries(read: Read, fileBytes: number): Generator<ZipEntry> {
  const { start, count } = locateDirectory(read, fileBytes);
  if (count > MAX_MEMBERS) throw tooManyMembers();
  let at = start;
  for (let index = 0; index < count; index++) {
    const entry = recordAt(read, at, DIRECTORY_ENTRY_BYTES, DIRECTORY_ENTRY);
    const [nameBytes, extraBytes, commentBytes] = [28, 30, 32].map((place) => entry.readUInt16LE(place));
    const name = read(at + DIRECTORY_ENTRY_BYTES, nameBytes);
    const wide = wideNumbers(read(at + DIRECTORY_ENTRY_BYTES + nameBytes, extraBytes));
    const [size, packedSize, offset] = [24, 20, 42]
      .map((place) => entry.readUInt32LE(place))
      .map((value) => (value === IN_ZIP_64_FIELD ? (wide.shift() ?? value) : value));
    yield {
      name: name.toString(isUtf8(name) ? "utf8" : "latin1"),
      encrypted: (entry.readUInt16LE(8) & 1) !== 0,
      method: entry.readUInt16LE(10),
      crc: entry.readUInt32LE(16),
      size,
      packedSize,
      offset,
      isSymlink: entry.readUInt32LE(38) >>> 28 === UNIX_SYMLINK,
    };
    at += DIRECTORY_ENTRY_BYTES + nameBytes + extraBytes + commentBytes;
  }
  // A count that is too low would drop traces without a word.
  if (read(at, 4).readUInt32LE(0) === DIRECTORY_ENTRY) throw damagedZip();
}

function* packedChunks(read: Read, { offset, packedSize }: ZipEntry): Generator<Buffer> {
  const header = recordAt(read, offset, LOCAL_HEADER_BYTES, LOCAL_HEADER);
  const start = offset + LOCAL_HEADER_BYTES + header.readUInt16LE(26) + header.readUInt16LE(28);
  for (let done = 0; done < packedSize; done += CHUNK_BYTES)
    yield read(start + done, Math.min(CHUNK_BYTES, packedSize - done));
}

async function* unpackEntry(read: Read, entry: ZipEntry): AsyncGenerator<Uint8Array> {
  if (entry.encrypted || (entry.method !== STORED && entry.method !== DEFLATED)) {
    const problem = entry.encrypted ? "needs a password" : "is compressed in a way that is not supported";
    throw new InputError(`its member ${JSON.stringify(entry.name)} ${problem}; unzip it yourself, and name the folder`);
  }
  const packed = packedChunks(read, entry);
  const inflate = () =>
    pipeline(Readable.from(packed, { objectMode: false }), createInflateRaw({ chunkSize: CHUNK_BYTES }), () => {});
  let length = 0;
  let crc = 0;
  try {
    for await (const chunk of entry.method === STORED || entry.packedSize === 0 ? packed : inflate()) {
      length += chunk.length;
      // The limits were checked against the size that the directory states.
      if (length > entry.size) throw damagedZip();
      crc = crc32(chunk, crc);
      yield chunk;
    }
  } catch (error) {
    throw (error as NodeJS.ErrnoException).code?.startsWith("Z_") ? damagedZip() : error;
  }
  if (length !== entry.size || crc !== entry.crc) throw damagedZip();
}

export async function* zipMembers(path: string, onRead?: OnRead): AsyncGenerator<Member> {
  const file = openSync(path, "r");
  try {
    const fileBytes = fstatSync(file).size;
    const read: Read = (at, length) => {
      const bytes = Buffer.allocUnsafe(length);
      if (at + length > fileBytes || readSync(file, bytes, 0, length, at) < length) throw damagedZip();
      return bytes;
    };
    for (const entry of directoryEntries(read, fileBytes)) {
      onRead?.(entry.offset / fileBytes);
      const { size, isSymlink } = entry;
      // Some Windows tools write their own separator.
      const name = entry.name.includes("..") ? entry.name : entry.name.replaceAll("\\", "/");
      const content = unpackEntry(read, entry);
      if (isSymlink && size > MAX_LINK_BYTES) throw damagedZip();
      if (isSymlink) yield { name, size, type: "symlink", linkname: await text(content), content };
      else yield { name, size, type: name.endsWith("/") ? "other" : "file", content };
    }
  } finally {
    closeSync(file);
  }
}
