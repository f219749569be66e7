import { CALL, CONDITIONAL, INDIRECT, RETURN, TAKEN } from "../block.js";
import type { BranchSink } from "../trace.js";
import { type Format, parseRecords, viewOf } from "./format.js";

/** What a list of registers holds. */
const STACK_POINTER = 1;
const FLAGS = 2;
const INSTRUCTION_POINTER = 4;
const OTHER = 8;
const ROLES = Uint8Array.from({ length: 256 }, (_, register) => {
  return { 0: 0, 6: STACK_POINTER, 25: FLAGS, 26: INSTRUCTION_POINTER }[register] ?? OTHER;
});

const NONE = -1;
const READ_REGISTERS = 4;
const TRIAL_RECORDS = 256;

/** CloudSuite's records list more written registers. */
const LAYOUTS = { champsim: { recordBytes: 64, written: 2 }, cloudsuite: { recordBytes: 96, written: 4 } };

/**
 * The kind is not stored: it follows from the registers. `TAKEN` is set for the kinds that always are, and `other`
 * is the flags for a branch that fits no kind.
 */
function classify(reads: number, writes: number, other: number): number {
  const readsPc = (reads & INSTRUCTION_POINTER) !== 0;
  const writesStack = (writes & STACK_POINTER) !== 0;
  if (!(reads & STACK_POINTER)) {
    if (!(reads & (FLAGS | OTHER))) return TAKEN;
    if (reads === OTHER) return INDIRECT | TAKEN;
    return readsPc && !writesStack ? CONDITIONAL : other;
  }
  if (!writesStack) return other;
  if (!readsPc) return RETURN | INDIRECT | TAKEN;
  if (reads & FLAGS) return other;
  return reads & OTHER ? CALL | INDIRECT | TAKEN : CALL | TAKEN;
}

function rolesAt(view: DataView, start: number, count: number): number {
  let roles = 0;
  for (let index = 0; index < count; index++) roles |= ROLES[view.getUint8(start + index)];
  return roles;
}

class Decoder {
  instructions = 0;
  private readonly recordBytes: number;
  private readonly written: number;
  private readonly other: number;
  private readonly sink: BranchSink;
  /** A taken branch waits for the next record, whose pc is its target. */
  private readonly waiting = Int32Array.of(0, NONE, 0);
  private waitingInstruction = 0;

  constructor(recordBytes: number, written: number, other: number, sink: BranchSink) {
    this.other = other;
    this.recordBytes = recordBytes;
    this.written = written;
    this.sink = sink;
  }

  parse(view: DataView, length: number): number {
    const { recordBytes, written, waiting } = this;
    let at = 0;
    for (; at + recordBytes <= length; at += recordBytes) {
      if (waiting[1] !== NONE) this.release(view.getInt32(at, true));
      const writes = rolesAt(view, at + 10, written);
      if (!(writes & INSTRUCTION_POINTER)) continue;
      const pc = view.getInt32(at, true);
      const flags = classify(rolesAt(view, at + 10 + written, READ_REGISTERS), writes, this.other);
      const pcHigh = view.getInt32(at + 4, true);
      const instruction = this.instructions + at / recordBytes + 1;
      if (flags & TAKEN || view.getUint8(at + 9) !== 0) {
        waiting[0] = pc;
        waiting[1] = flags | TAKEN;
        waiting[2] = pcHigh;
        this.waitingInstruction = instruction;
      } else this.sink.add(pc, 0, 0, flags, pcHigh, instruction);
    }
    this.instructions += at / recordBytes;
    return at;
  }

  release(target: number): void {
    if (this.waiting[1] !== NONE)
      this.sink.add(this.waiting[0], target, 0, this.waiting[1], this.waiting[2], this.waitingInstruction);
    this.waiting[1] = NONE;
  }
}

/** ChampSim: one record per instruction. */
export function champsimFormat(layout: keyof typeof LAYOUTS, options: { otherIsConditional?: boolean } = {}): Format {
  const { recordBytes, written } = LAYOUTS[layout];
  return {
    recognises({ head }) {
      const view = viewOf(head);
      const records = Math.min(Math.floor(head.length / recordBytes), TRIAL_RECORDS);
      const starts = Array.from({ length: records }, (_, index) => index * recordBytes);
      const isRecord = (at: number) => view.getBigUint64(at) !== 0n && head[at + 8] <= 1 && head[at + 9] <= 1;
      return records > 0 && starts.every(isRecord);
    },
    async read(content, sink) {
      const decoder = new Decoder(recordBytes, written, options.otherIsConditional ? CONDITIONAL : 0, sink);
      await parseRecords(content, (view, length) => decoder.parse(view, length));
      decoder.release(0);
      return { instructions: decoder.instructions, concealment: { target: true } };
    },
  };
}
