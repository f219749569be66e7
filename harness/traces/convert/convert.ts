import { randomUUID } from "node:crypto";
import { basename, join } from "node:path";
import { InputError } from "../../support/errors.js";
import { decompress, isCompressed, type OnRead } from "../compression/decompress.js";
import { cbp2 } from "../formats/cbp2.js";
import type { Content } from "../formats/format.js";
import { formatNamed, recognise } from "../formats/index.js";
import { isText, plainHead } from "../formats/text/encoding.js";
import type { Store } from "../store/store.js";
import { MAGIC, readForeignBlocks, readSummary } from "../store/trace-file.js";
import { replay, TraceWriter } from "../store/writer.js";
import type { FormatFacts } from "../trace.js";
import { isNamedLikeTrace } from "./names.js";
import type { Conversion, Source } from "./source.js";

const HEAD_BYTES = 1 << 19;
const CBP2_INSTRUCTIONS = 100_000_000;

/** Where a conversion puts its results, and its unfinished files. */
export interface Workspace {
  store: Store;
  drafts: string;
  onRead?: OnRead;
}

async function openContent(path: string, onRead: OnRead | undefined): Promise<Content> {
  const chunks: Uint8Array[] = [];
  let length = 0;
  for await (const chunk of decompress(path)) {
    chunks.push(chunk);
    length += chunk.length;
    if (length > HEAD_BYTES) break;
  }
  return {
    head: Buffer.concat(chunks, Math.min(length, HEAD_BYTES)),
    whole: length <= HEAD_BYTES,
    chunks: () => decompress(path, onRead),
  };
}

const isOwnFormat = ({ head }: Content): boolean => head.subarray(0, MAGIC.length).equals(MAGIC);
const isTar = ({ head }: Content) => head.toString("latin1", 257, 262) === "ustar" && !isText(head);

async function store(workspace: Workspace, read: (writer: TraceWriter) => Promise<FormatFacts>): Promise<Conversion> {
  const path = join(workspace.drafts, randomUUID());
  const writer = new TraceWriter(path);
  try {
    const { digest } = writer.finish(await read(writer));
    workspace.store.adopt(path, digest);
    return { traces: [{ digest }] };
  } finally {
    writer.discard();
  }
}

/** Rewrites the trace, so that its digest and concealment are our own findings and not the file's claims. */
function convertOwnFormat(path: string, workspace: Workspace): Promise<Conversion> {
  if (isCompressed(path)) throw new InputError("it is a .cbpt trace compressed a second time; unpack it first");
  const claimed = readSummary(path);
  return store(workspace, async (writer) => {
    for (const block of readForeignBlocks(path)) replay(block, writer);
    if (writer.summarise(claimed).digest !== claimed.digest)
      throw new InputError("its branches do not match its digest");
    return claimed;
  });
}

/** Each official CBP-2 trace stands for 100 million instructions. Of any other in that format, the count is unknown. */
async function withOfficialCount(writer: TraceWriter, facts: FormatFacts): Promise<FormatFacts> {
  const { bundledManifest } = await import("../sets/manifest.js");
  const official = { ...facts, instructions: CBP2_INSTRUCTIONS };
  const { digest } = writer.summarise(official);
  return bundledManifest("cbp2")?.traces.some((trace) => trace.digest === digest) ? official : facts;
}

/** Damage inside a compressed file shows first as nonsense. The compression's own check names the cause better. */
async function throwIfCompressionFails(path: string): Promise<void> {
  const CHECKED_BYTES = 64 << 20;
  if (!isCompressed(path)) return;
  let length = 0;
  for await (const chunk of decompress(path)) {
    length += chunk.length;
    if (length > CHECKED_BYTES) return;
  }
}

/** Whether an unrecognised file can be taken for a note or a tool. Passing over a trace would change the set's score. */
function isBystander(source: Source, { head, whole }: Content, inArchive: boolean): boolean {
  const name = basename(source.label ?? source.path);
  if (isNamedLikeTrace(name) || isCompressed(source.path)) return false;
  const start = plainHead(head.subarray(0, 64)).toString("latin1");
  if (/^#\s*instructions\s*:/i.test(start) || (head.length === 0 && /\.csv$/i.test(name))) return false;
  return inArchive || (whole && isText(head));
}

function unknownFormat({ optional }: Source, { head }: Content): InputError {
  if (/^\s*<(!doctype|html)/i.test(head.toString("latin1", 0, 100))) {
    return new InputError("it is a web page, not a trace; download it again");
  }
  const fix = isText(head)
    ? "a text trace has an address and an outcome on each line, as in `0x400a1c 1`"
    : "if it is not damaged, name its format with --format";
  return new InputError(`it is in no known format; ${fix}${optional ? ". If it is no trace, move it away" : ""}`);
}

async function convertContent(source: Source, workspace: Workspace, inArchive: boolean): Promise<Conversion> {
  const content = await openContent(source.path, inArchive ? undefined : workspace.onRead);
  if (isOwnFormat(content)) return convertOwnFormat(source.path, workspace);
  if (isTar(content)) {
    if (inArchive) return { traces: [] };
    const { convertArchive } = await import("./archive.js");
    return convertArchive(source, content, workspace.drafts, (member) => convert(member, workspace, true));
  }

  const recognised = source.format === undefined || source.optional ? recognise(content) : undefined;
  if (source.optional && !recognised && isBystander(source, content, inArchive)) return { traces: [] };
  if (content.head.length === 0) throw new InputError("it is empty");
  const format = source.format === undefined ? recognised : formatNamed(source.format);
  if (!format) {
    await throwIfCompressionFails(source.path);
    throw unknownFormat(source, content);
  }
  return store(workspace, async (writer) => {
    const facts = await format.read(content, writer);
    facts.instructions ??= source.instructions ?? null;
    return format === cbp2 ? withOfficialCount(writer, facts) : facts;
  });
}

/** Converts one file into the store. A faulty file gives an `InputError` that names it, and adds nothing. */
export async function convert(source: Source, workspace: Workspace, inArchive: boolean = false): Promise<Conversion> {
  try {
    return await convertContent(source, workspace, inArchive);
  } catch (error) {
    if (!(error instanceof InputError) || error.message.startsWith("Cannot ")) throw error;
    throw new InputError(`Cannot read ${source.label ?? source.path}: ${error.message}.`, { cause: error });
  }
}
