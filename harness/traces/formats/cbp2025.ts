import { InputError } from "../../support/errors.js";
import { CALL, CONDITIONAL, INDIRECT, RETURN, TAKEN } from "../block.js";
import type { BranchSink } from "../trace.js";
import { type Content, type Format, NO_SINK, parseRecords, startsWithRecords } from "./format.js";

const NG_MARK = "CBPNGAmp";
const INSTRUCTION_BYTES = 4;
const LOAD = 1;
const STORE = 2;
const OTHER = -1;
const UNDEFINED = -2;
/** Our flags for each class of instruction. */
const FLAGS = [
  OTHER,
  OTHER,
  OTHER,
  CONDITIONAL,
  0,
  INDIRECT,
  OTHER,
  OTHER,
  UNDEFINED,
  CALL,
  CALL | INDIRECT,
  RETURN | INDIRECT,
];

const valueBytes = (register: number) => (register < 32 || register === 64 || register === 65 ? 8 : 16);
const hasMark = ({ head }: Content) => head.toString("latin1", 0, NG_MARK.length) === NG_MARK;

/** Where the lists of registers that start at `start` end; past `length` if they are incomplete. */
function endOfRegisters(view: DataView, start: number, length: number): number {
  if (start >= length) return length + 1;
  let at = start + 1 + view.getUint8(start);
  if (at >= length) return length + 1;
  const written = view.getUint8(at++);
  let end = at + written;
  if (end > length) return end;
  for (let index = 0; index < written; index++) end += valueBytes(view.getUint8(at + index));
  return end;
}

class Decoder {
  instructions = 0;
  private readonly sink: BranchSink;
  private skip: number;

  constructor(content: Content, sink: BranchSink) {
    this.sink = sink;
    this.skip = hasMark(content) ? NG_MARK.length : 0;
  }

  parse(view: DataView, length: number): number {
    if (length < this.skip) return 0;
    let at = this.skip;
    this.skip = 0;
    // The shortest record is a pc, a class and two empty lists.
    while (at + 11 <= length) {
      const pc = view.getInt32(at, true);
      const type = view.getUint8(at + 8);
      const flags = type < FLAGS.length ? FLAGS[type] : UNDEFINED;
      const taken = flags >= 0 ? view.getUint8(at + 9) : 0;
      if (flags === UNDEFINED || taken > 1 || (flags >= 0 && flags !== CONDITIONAL && !taken)) {
        throw new InputError(`instruction ${this.instructions + 1} is not a valid CBP-2025 record`);
      }
      const operands = flags >= 0 ? 1 + taken * 8 : type === LOAD ? 10 : type === STORE ? 11 : 0;
      const end = endOfRegisters(view, at + 9 + operands, length);
      if (end > length) break;
      if (flags >= 0) {
        this.sink.add(
          pc,
          taken ? view.getInt32(at + 10, true) : 0,
          (pc + INSTRUCTION_BYTES) | 0,
          taken ? flags | TAKEN : flags,
          view.getInt32(at + 4, true),
          this.instructions + 1,
        );
      }
      this.instructions++;
      at = end;
    }
    return at;
  }
}

/** The 2025 championship and CBP-NG: one record per 64-bit ARM instruction. */
export const cbp2025: Format = {
  recognises(content) {
    if (hasMark(content)) return true;
    const decoder = new Decoder(content, NO_SINK);
    const isAlignedPc = (content.head[0] & 3) === 0 && content.head.subarray(0, 8).some((byte) => byte !== 0);
    return isAlignedPc && startsWithRecords(content, (view, length) => decoder.parse(view, length));
  },
  async read(content, sink) {
    const decoder = new Decoder(content, sink);
    await parseRecords(content, (view, length) => decoder.parse(view, length));
    return { instructions: decoder.instructions, concealment: { target: true } };
  },
};
