import { randomUUID } from "node:crypto";
import { statSync } from "node:fs";
import { join } from "node:path";
import { InputError } from "../../support/errors.js";
import { decompress, isCompressed, type OnRead } from "../compression/decompress.js";
import { cbp2 } from "../formats/cbp2.js";
import type { Content } from "../formats/format.js";
import { formatNamed, recognise } from "../formats/index.js";
import { isText } from "../formats/text/encoding.js";
import { TEXT_LAYOUT_ADVICE } from "../formats/text/text.js";
import { hashOfFile } from "../store/file-chunks.js";
import { PositionWriter } from "../store/positions.js";
import type { Store } from "../store/store.js";
import { MAGIC, readForeignBlocks, readSummary } from "../store/trace-file.js";
import { replay, TraceWriter } from "../store/writer.js";
import type { FormatFacts } from "../trace.js";
import { judgeUnreadable, judgeUnrecognised, knownOtherFile, PROGRAM } from "./bystanders.js";
import { SharedAddresses } from "./shared-addresses.js";
import type { Conversion, ConvertedTrace, PassedOver, Source } from "./source.js";

const HEAD_BYTES = 1 << 19;
const CBP2_INSTRUCTIONS = 100_000_000;
const MAX_CHECKSUMMED_BYTES = 16 << 20;
const MISREAD =
  "it looks misread: its branches run many times, and none ever goes both ways. " +
  "Check with `cbp traces info` that the pc is the branch's own address, and not the one that ran next";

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
const isZip = ({ head }: Content) => /^504b(0304|0506)/.test(head.toString("hex", 0, 4));

async function store(
  workspace: Workspace,
  read: (writer: TraceWriter) => Promise<FormatFacts>,
): Promise<ConvertedTrace> {
  const path = join(workspace.drafts, randomUUID());
  const writer = new TraceWriter(path);
  try {
    const facts = await read(writer);
    const formerDigest = writer.formerDigest(facts);
    const isAsBefore = formerDigest === writer.summarise(facts).digest;
    const { digest } = writer.finish(facts);
    workspace.store.adopt(path, digest);
    return isAsBefore ? { digest } : { digest, formerDigest };
  } finally {
    writer.discard();
  }
}

/** Rewrites the trace, so that its digest and concealment are our own findings and not the file's claims. */
function convertOwnFormat(path: string, workspace: Workspace): Promise<ConvertedTrace> {
  if (isCompressed(path)) throw new InputError("it is a .cbpt trace compressed a second time; unpack it first");
  const claimed = readSummary(path);
  return store(workspace, async (writer) => {
    for (const block of readForeignBlocks(path)) replay(block, writer);
    if (![writer.summarise(claimed).digest, writer.formerDigest(claimed)].includes(claimed.digest))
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

function unknownFormat({ optional }: Source, { head }: Content): InputError {
  if (/^\s*<(!doctype|html)/i.test(head.toString("latin1", 0, 100))) {
    return new InputError("it is a web page, not a trace; download it again");
  }
  const fix = isText(head) ? TEXT_LAYOUT_ADVICE : "if it is not damaged, name its format with --format";
  return new InputError(`it is in no known format; ${fix}${optional ? ". If it is no trace, move it away" : ""}`);
}

const passOver = (verdict: Omit<PassedOver, "file">): Conversion => ({
  traces: [],
  passedOver: [{ file: "", ...verdict }],
});

async function convertMembers(source: Source, content: Content, workspace: Workspace): Promise<Conversion> {
  if (source.inArchive) return passOver({ reason: "an archive within an archive is not opened", mayBeTrace: true });
  const { convertArchive } = await import("./archive.js");
  const convertMember = (member: Source) => convert(member, workspace);
  if (isTar(content)) {
    const { tarMembers } = await import("./tar.js");
    return convertArchive(source, () => tarMembers(content), workspace, convertMember);
  }
  if (isCompressed(source.path)) throw new InputError("it is a zip archive compressed a second time; unpack it first");
  const { zipMembers } = await import("./zip.js");
  const open = (isLastPass: boolean) => zipMembers(source.path, isLastPass ? workspace.onRead : undefined);
  return convertArchive(source, open, workspace, convertMember);
}

async function convertAs(
  name: string,
  source: Source,
  content: Content,
  workspace: Workspace,
): Promise<ConvertedTrace> {
  const format = formatNamed(name);
  let reading: ConvertedTrace["reading"];
  const draft = join(workspace.drafts, randomUUID());
  let isPlaced = false;
  const trace = await store(workspace, async (writer) => {
    const addresses = new SharedAddresses(writer);
    const placing = new PositionWriter(draft, addresses);
    const facts = await format.read(content, placing);
    isPlaced = placing.finish();
    facts.instructions ??= source.instructions ?? null;
    const doubts = [
      addresses.warning(),
      writer.seemsMisread() && MISREAD,
      facts.instructions === null && source.noteProblem,
    ];
    reading = {
      format: name,
      ...facts.text,
      warnings: [...(facts.warnings ?? []), ...doubts.flatMap((doubt) => doubt || [])],
    };
    return format === cbp2 ? withOfficialCount(writer, facts) : facts;
  });
  const md5 = statSync(source.path).size <= MAX_CHECKSUMMED_BYTES ? hashOfFile(source.path, "md5") : undefined;
  const positions = isPlaced ? workspace.store.adoptPositions(draft, trace.digest) : undefined;
  return { ...trace, md5, positions, ...(reading && { reading }) };
}

/** In a folder, `--format` is meant for the traces, and not for the notes among them. */
function formatOf({ format, optional }: Source, content: Content): string | undefined {
  if (format === undefined) return recognise(content);
  return !optional || formatNamed(format).recognises(content) || recognise(content) ? format : undefined;
}

async function convertContent(source: Source, workspace: Workspace): Promise<Conversion> {
  const content = await openContent(source.path, source.inArchive ? undefined : workspace.onRead);
  if (isOwnFormat(content)) return { traces: [await convertOwnFormat(source.path, workspace)] };
  if (isTar(content) || isZip(content)) return convertMembers(source, content, workspace);
  const other = knownOtherFile(content);
  if (other && source.optional) return passOver({ reason: other });
  if (other && source.format === undefined)
    throw new InputError(
      `it is ${other}, not a trace${other === PROGRAM ? "; `cbp traces record` makes a trace of one" : ""}`,
    );

  const format = formatOf(source, content);
  const bystander = source.optional && !format && judgeUnrecognised(source, content, isCompressed(source.path));
  if (bystander) return passOver(bystander);
  if (content.head.length === 0) throw new InputError("it is empty");
  const chosen = format ?? source.format;
  if (chosen === undefined) {
    await throwIfCompressionFails(source.path);
    throw unknownFormat(source, content);
  }
  try {
    return { traces: [await convertAs(chosen, source, content, workspace)] };
  } catch (error) {
    const output = source.optional && error instanceof InputError && judgeUnreadable(source, content, error);
    if (output) return passOver(output);
    throw error;
  }
}

/** Converts one file into the store. A faulty file gives an `InputError` that names it, and adds nothing. */
export async function convert(source: Source, workspace: Workspace): Promise<Conversion> {
  try {
    return await convertContent(source, workspace);
  } catch (error) {
    if (!(error instanceof InputError) || error.message.startsWith("Cannot ")) throw error;
    throw new InputError(`Cannot read ${source.label ?? source.path}: ${error.message}.`, { cause: error });
  }
}
