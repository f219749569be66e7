import { randomUUID } from "node:crypto";
import { closeSync, openSync, rmSync, writeFileSync } from "node:fs";
import { join, posix } from "node:path";
import { pipeline, Readable } from "node:stream";
import { extract, type Header } from "tar-stream";
import { parseJson, valueOrThrow } from "../../rules/read-json.js";
import { InputError } from "../../support/errors.js";
import type { Content } from "../formats/format.js";
import { MANIFEST_VERSION, type Manifest, manifestSchema } from "../sets/manifest.js";
import { PACK_MANIFEST } from "../sets/pack.js";
import { stemOf } from "./names.js";
import { type Conversion, instructionsInNote, isPassedOver, MAX_NOTE_BYTES, type Source } from "./source.js";

export const MAX_UNPACKED_BYTES: number = 4 * 2 ** 30;
const MAX_MEMBERS = 20_000;
const MAX_MANIFEST_BYTES = 1_000_000;
const TAR_BLOCK_BYTES = 512;

type Member = AsyncIterable<Buffer>;

const climbsOut = (path: string) => /^([/\\]|[a-z]:)/i.test(path) || path.split(/[/\\]/).includes("..");
const tooLarge = () =>
  new InputError("it unpacks to over 4 GiB, the limit for an archive; unpack it yourself, and name the folder");

/** Nothing is ever written under a member's name, but an archive that tries to reach outside is not to be trusted. */
function checkPaths({ name, type, linkname }: Header): void {
  if (climbsOut(name))
    throw new InputError(`its member ${JSON.stringify(name)} has a path that leads out of the archive`);
  if (type === "symlink" || type === "link") {
    const link = linkname ?? "";
    const target = type === "link" || link.startsWith("/") ? link : posix.join(posix.dirname(name), link);
    if (climbsOut(target))
      throw new InputError(`its member ${JSON.stringify(name)} is a link that leads out of the archive`);
  }
}

/** The content, within the limit. tar-stream would accept an archive that stops between two members. */
async function* checkedChunks(content: Content, state: { end: number }): AsyncGenerator<Uint8Array> {
  let length = 0;
  let lastData = 0;
  for await (const chunk of content.chunks()) {
    const last = chunk.findLastIndex((byte) => byte !== 0);
    if (last >= 0) lastData = length + last + 1;
    length += chunk.length;
    if (length > MAX_UNPACKED_BYTES + MAX_MEMBERS * 4 * TAR_BLOCK_BYTES) throw tooLarge();
    yield Buffer.from(chunk.buffer, chunk.byteOffset, chunk.length);
  }
  state.end = length - lastData;
}

/** Calls `visit` for each regular file, in order. */
async function walk(
  content: Content,
  visit: (name: string, size: number, member: Member) => Promise<void>,
): Promise<void> {
  const state = { end: 0 };
  const members = extract();
  // Errors of either stream surface from the iteration.
  pipeline(Readable.from(checkedChunks(content, state), { objectMode: false }), members, () => {});
  let count = 0;
  let bytes = 0;
  try {
    for await (const member of members) {
      const { name, size = 0, type } = member.header;
      checkPaths(member.header);
      bytes += size;
      if (bytes > MAX_UNPACKED_BYTES) throw tooLarge();
      if (++count > MAX_MEMBERS) throw new InputError(`it has over ${MAX_MEMBERS} members, the limit for an archive`);
      if (type === "file") await visit(posix.normalize(name), size, member as Member);
      member.resume();
    }
  } catch (error) {
    if (error instanceof InputError || (error as NodeJS.ErrnoException).syscall) throw error;
    throw new InputError("its tar data is cut short or damaged", { cause: error });
  }
  if (state.end < 2 * TAR_BLOCK_BYTES) throw new InputError("its tar data is cut short");
}

async function bytesOf(member: Member): Promise<Buffer> {
  const chunks: Buffer[] = [];
  for await (const chunk of member) chunks.push(chunk);
  return Buffer.concat(chunks);
}

async function save(member: Member | Buffer[], path: string): Promise<void> {
  const file = openSync(path, "wx");
  try {
    for await (const chunk of member) writeFileSync(file, chunk);
  } finally {
    closeSync(file);
  }
}

function asPack(manifest: Manifest, found: Conversion["traces"]): Conversion {
  const traces = manifest.traces.map(({ name, category, digest, file }) => {
    if (!found.some((trace) => trace.member === file && trace.digest === digest)) {
      throw new InputError(`the pack lacks the trace ${name} that its manifest lists`);
    }
    return { name, category: category ?? undefined, digest, member: file };
  });
  return { setName: manifest.name, traces };
}

/** Converts the traces in a tar archive or a pack, passing over a kit's other files. */
export async function convertArchive(
  source: Source,
  content: Content,
  drafts: string,
  convertMember: (member: Source) => Promise<Conversion>,
): Promise<Conversion> {
  const label = source.label ?? source.path;
  const isCandidate = (name: string) => !name.split("/").some(isPassedOver);

  // The first pass checks the whole archive before anything is stored, and reads the notes that may follow a trace.
  const counts = new Map<string, number | undefined>();
  let manifest: Manifest | undefined;
  await walk(content, async (name, size, member) => {
    if (name === PACK_MANIFEST && size <= MAX_MANIFEST_BYTES) {
      manifest = valueOrThrow(parseJson(await bytesOf(member), manifestSchema, { version: MANIFEST_VERSION }), name);
    } else if (name.endsWith(".txt") && size <= MAX_NOTE_BYTES) {
      counts.set(name, instructionsInNote(await bytesOf(member)));
    }
  });

  const listed = manifest && new Set(manifest.traces.map(({ file }) => file));
  const traces: Conversion["traces"] = [];
  await walk(content, async (name, _size, member) => {
    if (listed ? !listed.has(name) : !isCandidate(name)) return;
    const path = join(drafts, randomUUID());
    try {
      await save(member, path);
      const instructions = counts.get(posix.join(posix.dirname(name), `${stemOf(posix.basename(name))}.txt`));
      const held = await convertMember({
        path,
        label: `${label}: ${name}`,
        format: source.format,
        instructions,
        optional: true,
      });
      traces.push(...held.traces.map(({ digest }) => ({ digest, member: name })));
    } finally {
      rmSync(path, { force: true });
    }
  });
  return manifest ? asPack(manifest, traces) : { traces };
}
