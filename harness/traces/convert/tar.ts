import { pipeline, Readable } from "node:stream";
import { extract } from "tar-stream";
import { InputError } from "../../support/errors.js";
import type { Content } from "../formats/format.js";
import { archiveTooLarge, MAX_MEMBERS, MAX_UNPACKED_BYTES, type Member } from "./member.js";

const TAR_BLOCK_BYTES = 512;

/** The content, within the limit. tar-stream would accept an archive that stops between two members. */
async function* checkedChunks(content: Content, state: { end: number }): AsyncGenerator<Uint8Array> {
  let length = 0;
  let lastData = 0;
  for await (const chunk of content.chunks()) {
    const last = chunk.findLastIndex((byte) => byte !== 0);
    if (last >= 0) lastData = length + last + 1;
    length += chunk.length;
    if (length > MAX_UNPACKED_BYTES + MAX_MEMBERS * 4 * TAR_BLOCK_BYTES) throw archiveTooLarge();
    yield Buffer.from(chunk.buffer, chunk.byteOffset, chunk.length);
  }
  state.end = length - lastData;
}

async function* namingDamage<Item>(items: AsyncIterable<Item>): AsyncGenerator<Item> {
  try {
    yield* items;
  } catch (error) {
    if (error instanceof InputError || (error as NodeJS.ErrnoException).syscall) throw error;
    throw new InputError("its tar data is cut short or damaged", { cause: error });
  }
}

export async function* tarMembers(content: Content): AsyncGenerator<Member> {
  const state = { end: 0 };
  const entries = extract();
  // Errors of either stream surface from the iteration.
  pipeline(Readable.from(checkedChunks(content, state), { objectMode: false }), entries, () => {});
  for await (const entry of namingDamage(entries)) {
    const { name, size = 0, type, linkname } = entry.header;
    const kept = type === "file" || type === "symlink" || type === "link" ? type : "other";
    yield { name, size, type: kept, linkname, content: namingDamage(entry as AsyncIterable<Buffer>) };
    entry.resume();
  }
  if (state.end < 2 * TAR_BLOCK_BYTES) throw new InputError("its tar data is cut short");
}
