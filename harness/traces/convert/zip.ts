/** Reads a zip by its directory, a member at a time. */
import { isUtf8 } from "node:buffer";
import { open } from "node:fs/promises";
import { text } from "node:stream/consumers";
import { crc32 } from "node:zlib";
import yauzl from "yauzl";
import { InputError } from "../../support/errors.js";
import type { OnRead } from "../compression/decompress.js";
import { MAX_MEMBERS, type Member, tooManyMembers } from "./member.js";

const DIRECTORY_ENTRY = Buffer.from("PK\x01\x02", "latin1");
const MAX_LINK_BYTES = 4096;
const UNIX_SYMLINK = 0xa;

const damagedZip = (): InputError => new InputError("its zip data is cut short or damaged");

/** The system's errors are about the disk. Those of yauzl and zlib are about the zip. */
function blame(error: unknown): unknown {
  return error instanceof InputError || (error as NodeJS.ErrnoException).syscall ? error : damagedZip();
}

function nameOf({ fileNameRaw }: yauzl.Entry): string {
  const name = fileNameRaw.toString(isUtf8(fileNameRaw) ? "utf8" : "latin1");
  // Some Windows tools write their own separator.
  return name.includes("..") ? name : name.replaceAll("\\", "/");
}

/** yauzl stops at the size that the directory states, against which the limits were checked. It checks no CRC. */
async function* unpack(zip: yauzl.ZipFile, entry: yauzl.Entry): AsyncGenerator<Uint8Array> {
  if (!entry.canDecodeFileData()) {
    const problem = entry.isEncrypted() ? "needs a password" : "is compressed in a way that is not supported";
    const name = JSON.stringify(nameOf(entry));
    throw new InputError(`its member ${name} ${problem}; unzip it yourself, and name the folder`);
  }
  let crc = 0;
  try {
    for await (const chunk of await zip.openReadStreamPromise(entry)) {
      crc = crc32(chunk, crc);
      yield chunk;
    }
  } catch (error) {
    throw blame(error);
  }
  if (crc !== entry.crc32) throw damagedZip();
}

async function directoryGoesOn(path: string, at: number): Promise<boolean> {
  const file = await open(path);
  try {
    const { buffer } = await file.read(Buffer.alloc(DIRECTORY_ENTRY.length), { position: at });
    return buffer.equals(DIRECTORY_ENTRY);
  } finally {
    await file.close();
  }
}

export async function* zipMembers(path: string, onRead?: OnRead): AsyncGenerator<Member> {
  let zip: yauzl.ZipFile | undefined;
  try {
    zip = await yauzl.openPromise(path, { autoClose: false, decodeStrings: false });
    if (zip.entryCount > MAX_MEMBERS) throw tooManyMembers();
    for await (const entry of zip.eachEntry()) {
      onRead?.(entry.relativeOffsetOfLocalHeader / zip.fileSize);
      const member = { name: nameOf(entry), size: entry.uncompressedSize, content: unpack(zip, entry) };
      const isSymlink = entry.externalFileAttributes >>> 28 === UNIX_SYMLINK;
      if (isSymlink && member.size > MAX_LINK_BYTES) throw damagedZip();
      if (isSymlink) yield { ...member, type: "symlink", linkname: await text(member.content) };
      else yield { ...member, type: member.name.endsWith("/") ? "other" : "file" };
    }
    // A count that is too low would drop traces without a word.
    if (await directoryGoesOn(path, Number(zip.readEntryCursor))) throw damagedZip();
  } catch (error) {
    throw blame(error);
  } finally {
    zip?.close();
  }
}
