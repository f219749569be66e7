import { InputError } from "../../support/errors.js";
import type { Chunks } from "../compression/decompress.js";
import type { BranchSink, FormatFacts } from "../trace.js";

/** A file's content after decompression. */
export interface Content {
  /** The first bytes, from which the format is recognised. */
  head: Buffer;
  /** Whether `head` is all there is. */
  whole: boolean;
  /** All the bytes from the start. Each call reads the file anew. */
  chunks(): Chunks;
}

export interface Format {
  recognises(content: Content): boolean;
  /** Throws an `InputError` whose message continues "Cannot read the file: ". */
  read(content: Content, sink: BranchSink): Promise<FormatFacts>;
}

/** Decodes the whole records among the first `length` bytes, and returns how many bytes they took. */
export type RecordParser = (view: DataView, length: number) => number;

const WINDOW_BYTES = 1 << 18;

/** Runs `parse` over all the content, carrying split records over. Returns the bytes left at the end. */
export async function parseChunks(chunks: Chunks, parse: RecordParser): Promise<Uint8Array> {
  const window = new Uint8Array(WINDOW_BYTES);
  const view = new DataView(window.buffer);
  let length = 0;
  for await (const chunk of chunks) {
    for (let at = 0; at < chunk.length; ) {
      const piece = chunk.subarray(at, at + WINDOW_BYTES - length);
      if (piece.length === 0) throw new InputError(`it has a record of over ${WINDOW_BYTES} bytes`);
      window.set(piece, length);
      at += piece.length;
      length += piece.length;
      const used = parse(view, length);
      window.copyWithin(0, used, length);
      length -= used;
    }
  }
  return window.subarray(0, length);
}

/** Runs `parse` over content that must end between two records. */
export async function parseRecords(content: Content, parse: RecordParser): Promise<void> {
  const rest = await parseChunks(content.chunks(), parse);
  if (rest.length > 0) throw new InputError("it is cut short in the middle of a record");
}

export function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}

export const NO_SINK: BranchSink = { add() {} };
const TRIAL_BYTES = 1 << 14;

/** Whether the content starts with valid records: the test for formats that have no magic number. */
export function startsWithRecords({ head }: Content, parse: RecordParser): boolean {
  try {
    return parse(viewOf(head), Math.min(head.length, TRIAL_BYTES)) > 0;
  } catch (error) {
    if (error instanceof InputError) return false;
    throw error;
  }
}

const TRIAL_RECORDS = 128;
/** Fewer records than this could be the start of another format's, so they must fill the file exactly. */
const CONVINCING_RECORDS = 8;

/** Whether the content starts with records of one size, each of which passes `isRecord`. */
export function startsWithFixedRecords(
  { head }: Content,
  recordBytes: number,
  isRecord: (view: DataView, at: number) => boolean,
): boolean {
  const view = viewOf(head);
  const records = Math.min(Math.floor(head.length / recordBytes), TRIAL_RECORDS);
  if (records === 0 || (records < CONVINCING_RECORDS && head.length % recordBytes !== 0)) return false;
  return Array.from({ length: records }, (_, index) => index * recordBytes).every((at) => isRecord(view, at));
}

/** Whether eight bytes could be the address of code: not 0, and with a top byte that only extends the sign. */
export function isAddressAt(view: DataView, at: number): boolean {
  return view.getBigUint64(at) !== 0n && [0, 0xff].includes(view.getUint8(at + 7));
}
