import { randomUUID } from "node:crypto";
import { basename, join } from "node:path";
import { InputError } from "../support/errors.js";
import { decompress, isCompressed } from "./compression/decompress.js";
import { cbp2 } from "./formats/cbp2.js";
import type { Content } from "./formats/format.js";
import { formatNamed, recognise } from "./formats/index.js";
import { isNamedLikeTrace } from "./names.js";
import type { Conversion, Source } from "./source.js";
import type { Store } from "./store.js";
import { isText } from "./text/encoding.js";
import type { TraceFacts } from "./trace.js";
import { MAGIC, readForeignBlocks, readSummary } from "./trace-file.js";
import { replay, TraceWriter } from "./writer.js";

const HEAD_BYTES = 1 << 19;
const CBP2_INSTRUCTIONS = 100_000_000;

/** Where a conversion puts its results, and its unfinished files. */
export interface Workspace {
  store: Store;
  drafts: string;
}

export async function openContent(path: string): Promise<Content> {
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
    chunks: () => decompress(path),
  };
}

export const isOwnFormat = ({ head }: Content): boolean => head.subarray(0, MAGIC.length).equals(MAGIC);
const isTar = ({ head }: Content) => head.toString("latin1", 257, 262) === "ustar" && !isText({ head } as Content);

async function store(workspace: Workspace, read: (writer: TraceWriter) => Promise<TraceFacts>): Promise<Conversion> {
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
async function withOfficialCount(writer: TraceWriter, facts: TraceFacts): Promise<TraceFacts> {
  const { bundledManifest } = await import("./manifest.js");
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

async function convertContent(source: Source, workspace: Workspace, inArchive: boolean): Promise<Conversion> {
  const content = await openContent(source.path);
  if (isOwnFormat(content)) return convertOwnFormat(source.path, workspace);
  if (isTar(content)) {
    if (inArchive) return { traces: [] };
    const { convertArchive } = await import("./archive.js");
    return convertArchive(source, content, workspace.drafts, (member) => convert(member, workspace, true));
  }

  const recognised = source.format === undefined || source.optional ? recognise(content) : undefined;
  const claimsToBeTrace = isNamedLikeTrace(basename(source.label ?? source.path)) || isCompressed(source.path);
  if (source.optional && !recognised && !claimsToBeTrace && (inArchive || isText(content))) return { traces: [] };
  if (content.head.length === 0) throw new InputError("it is empty");
  const format = source.format === undefined ? recognised : formatNamed(source.format);
  if (!format) {
    await throwIfCompressionFails(source.path);
    const mend = source.optional ? "move it away if it is no trace, or name" : "name";
    const page = /^\s*<(!doctype|html)/i.test(content.head.toString("latin1", 0, 100));
    throw new InputError(
      page
        ? "it is a web page, not a trace; download it again"
        : `it is damaged or in no known format; ${mend} its format with --format`,
    );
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
