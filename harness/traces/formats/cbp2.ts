import { InputError } from "../../support/errors.js";
import { CALL, CONDITIONAL, INDIRECT, RETURN, TAKEN } from "../block.js";
import type { BranchSink } from "../trace.js";
import { type Format, NO_SINK, parseRecords, startsWithRecords } from "./format.js";

/** Our flags for each kind, the high half of a branch's code. Kind 0 does not exist. */
const FLAGS = [
  0,
  CONDITIONAL | TAKEN,
  CONDITIONAL,
  TAKEN,
  INDIRECT | TAKEN,
  CALL | TAKEN,
  CALL | INDIRECT | TAKEN,
  RETURN | INDIRECT | TAKEN,
];
const UNTAKEN_KIND = 2;
const RETURN_CODE = 0x70;
const LITERAL_BYTES = 9;
const STACK_DEPTH = 100;
const WAYS = 8;

/** A slot is four words. */
const CODE = 0;
const PC = 1;
const TARGET = 2;
const STAMP = 3;

class Decoder {
  private readonly slots = new Int32Array((1 << 16) * WAYS * 4);
  private readonly stack = new Int32Array(STACK_DEPTH);
  private readonly sink: BranchSink;
  private depth = 0;
  private branches = 0;
  /** The first word of the set that the previous target selects. */
  private set = 0;

  constructor(sink: BranchSink) {
    this.sink = sink;
  }

  parse(view: DataView, length: number): number {
    let at = 0;
    while (at < length) {
      let next = at;
      let byte = view.getUint8(next++);
      const fix = byte === 0x82 ? 2 : byte === 0x83 ? -3 : 0;
      if (fix !== 0) {
        if (next === length) break;
        byte = view.getUint8(next++);
      }
      if (byte >= 0x80) throw this.invalid();
      if (byte < 16) this.replay(byte, fix);
      else {
        if (next + LITERAL_BYTES - 1 > length) break;
        this.literal(byte, view.getInt32(next, true), view.getInt32(next + 4, true));
        next += LITERAL_BYTES - 1;
      }
      at = next;
    }
    return at;
  }

  private invalid(): InputError {
    return new InputError(`branch ${this.branches + 1} is not a valid CBP-2 record`);
  }

  private pop(): number {
    return this.depth > 0 ? this.stack[--this.depth] : 0;
  }

  private replay(byte: number, fix: number): void {
    const slot = this.set + (byte & 7) * 4;
    const code = this.slots[slot + CODE];
    if (code === 0) throw this.invalid();
    let target = this.slots[slot + TARGET];
    if (code === RETURN_CODE) {
      if (byte >= WAYS) target = (this.pop() + fix) | 0;
      else this.depth = 0;
    }
    this.emit(slot, target);
  }

  private literal(code: number, pc: number, target: number): void {
    const { slots, set } = this;
    if (code === RETURN_CODE) {
      const miss = (target - this.pop()) | 0;
      if (miss !== 0 && miss !== 2 && miss !== -3) this.depth = 0;
    }
    let oldest = set;
    for (let slot = set + 4; slot < set + WAYS * 4; slot += 4) {
      if (slots[slot + STAMP] >>> 0 < slots[oldest + STAMP] >>> 0) oldest = slot;
    }
    slots[oldest + CODE] = code;
    slots[oldest + PC] = pc;
    slots[oldest + TARGET] = target;
    this.emit(oldest, target);
  }

  /** `next` is the address that ran next: the target if the branch was taken, and else its fall-through. */
  private emit(slot: number, next: number): void {
    const kind = this.slots[slot + CODE] >> 4;
    const pc = this.slots[slot + PC];
    const flags = FLAGS[kind];
    this.slots[slot + STAMP] = this.branches++;
    this.set = (next & 0xffff) * WAYS * 4;
    if (flags & CALL && this.depth < STACK_DEPTH) this.stack[this.depth++] = pc + (flags & INDIRECT ? 2 : 5);
    const untaken = kind === UNTAKEN_KIND;
    this.sink.add(pc, untaken ? 0 : next, untaken ? next : 0, flags);
  }
}

/** The 2006 championship: branches only, most of them replayed from a table. It holds no instruction count. */
export const cbp2: Format = {
  recognises(content) {
    const decoder = new Decoder(NO_SINK);
    return startsWithRecords(content, (view, length) => decoder.parse(view, length));
  },
  async read(content, sink) {
    const decoder = new Decoder(sink);
    await parseRecords(content, (view, length) => decoder.parse(view, length));
    return { instructions: null, concealment: { target: true, fallthrough: true } };
  },
};
