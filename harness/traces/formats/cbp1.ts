import { InputError } from "../../support/errors.js";
import { CALL, CONDITIONAL, INDIRECT, RETURN, TAKEN } from "../block.js";
import type { BranchSink } from "../trace.js";
import { DirectionModel, IndirectModel, ReturnStack } from "./cbp1-models.js";
import { type Format, NO_SINK, parseRecords, startsWithRecords } from "./format.js";

const HAS_SECOND_BYTE = 1;
const MODEL_IS_WRONG = 1 << 6;
const HAS_DESCRIPTION = 1 << 7;
const HAS_PATCH = 1 << 8;
const KEYS = 1 << 13;
const SIZES = [0, 1, 2, 4];

/** The bytes that follow each key. */
const BODY_BYTES = Uint8Array.from({ length: KEYS }, (_, key) => {
  const words = [5, 8, 11, 12].filter((bit) => key & (1 << bit)).length;
  const sized = SIZES[(key >> 1) & 3] + SIZES[(key >> 3) & 3] + SIZES[(key >> 9) & 3];
  return words * 4 + sized + (key & HAS_DESCRIPTION ? 20 : 0);
});

/** A slot is four words: address, next, target, and our flags with `IS_BRANCH`. */
const SLOT_MASK = (1 << 18) - 1;
const NEXT = 1;
const TARGET = 2;
const FLAGS = 3;
const IS_BRANCH = 1 << 8;

function branchFlags(described: number): number {
  if ((described & 3) !== 3) return 0;
  const addressing = (described & 8 ? INDIRECT : 0) | (described & 16 ? CONDITIONAL : 0);
  return IS_BRANCH | addressing | (described & 32 ? CALL : 0) | (described & 64 ? RETURN : 0);
}

class Decoder {
  instructions = 0;
  private readonly slots = new Int32Array((SLOT_MASK + 1) * 4);
  private readonly direction = new DirectionModel();
  private readonly returns = new ReturnStack();
  private readonly indirect = new IndirectModel();
  private readonly smallTargets = new Int32Array(1 << 8);
  private readonly largeTargets = new Int32Array(1 << 16);
  private readonly sink: BranchSink;
  /** The previous instruction's slot, or -1 after a branch. */
  private previous = 0;
  private expected = 0;

  constructor(sink: BranchSink) {
    this.sink = sink;
  }

  parse(view: DataView, length: number): number {
    const { slots } = this;
    let { previous, expected } = this;
    let at = 0;
    let count = 0;
    for (; at < length; count++) {
      let key = view.getUint8(at);
      let end = at + 1;
      if (key !== 0) {
        if (key & HAS_SECOND_BYTE) {
          if (end === length) break;
          key |= view.getUint8(end++) << 8;
          if (key >= KEYS) throw this.invalid(count);
        }
        let field = end;
        end += BODY_BYTES[key];
        if (end > length) break;
        if (key & HAS_PATCH) {
          expected ^= view.getInt32(field, true);
          field += 4;
          if (previous >= 0) slots[previous + NEXT] = expected;
        }
        if (key & HAS_DESCRIPTION) this.describe((expected & SLOT_MASK) << 2, view, field);
      }
      const slot = (expected & SLOT_MASK) << 2;
      if (slots[slot] !== expected) throw this.invalid(count);
      if (slots[slot + FLAGS] === 0) {
        previous = slot;
        expected = slots[slot + NEXT];
      } else {
        previous = -1;
        expected = this.branch(slot, key, view, end, this.instructions + count + 1);
      }
      at = end;
    }
    this.previous = previous;
    this.expected = expected;
    this.instructions += count;
    return at;
  }

  private invalid(count: number): InputError {
    return new InputError(`instruction ${this.instructions + count + 1} is not a valid CBP-1 record`);
  }

  private describe(slot: number, view: DataView, at: number): void {
    this.slots[slot] = view.getInt32(at + 8, true);
    this.slots[slot + NEXT] = view.getInt32(at + 12, true);
    this.slots[slot + TARGET] = view.getInt32(at + 16, true);
    this.slots[slot + FLAGS] = branchFlags(view.getUint16(at + 6, true));
  }

  /** Emits the branch whose record ends at `end`, and returns the address that runs next. */
  private branch(slot: number, key: number, view: DataView, end: number, instruction: number): number {
    const pc = this.slots[slot];
    const next = this.slots[slot + NEXT];
    const flags = this.slots[slot + FLAGS] & ~IS_BRANCH;
    const wrong = (key & MODEL_IS_WRONG) !== 0;
    const taken = flags & CONDITIONAL ? this.direction.resolve(pc, wrong) : !wrong;

    const sizeCode = (key >> 9) & 3;
    let target = this.slots[slot + TARGET];
    if (sizeCode !== 0) target = this.storedTarget(sizeCode, pc, view, end);
    else if (flags & RETURN) target = this.returns.top();
    else if (flags & INDIRECT) target = this.indirect.predict(pc);

    if (flags & CALL) this.returns.push(next);
    if (flags & RETURN) this.returns.pop();
    else if (flags & INDIRECT) this.indirect.train(pc, target);

    this.sink.add(pc, target, next, taken ? flags | TAKEN : flags, undefined, instruction);
    return flags & CONDITIONAL && !taken ? next : target;
  }

  private storedTarget(sizeCode: number, pc: number, view: DataView, end: number): number {
    let target: number;
    if (sizeCode === 1) target = this.smallTargets[view.getUint8(end - 1)];
    else if (sizeCode === 2) target = this.largeTargets[view.getUint16(end - 2, true)];
    else target = view.getInt32(end - 4, true) ^ pc;
    if (sizeCode > 1) this.largeTargets[target & 0xffff] = target;
    this.smallTargets[target & 0xff] = target;
    return target;
  }
}

/** The 2004 championship: one predictively coded record per x86 instruction. */
export const cbp1: Format = {
  recognises(content) {
    const decoder = new Decoder(NO_SINK);
    const describesFirst = (content.head[0] & HAS_DESCRIPTION) !== 0;
    return describesFirst && startsWithRecords(content, (view, length) => decoder.parse(view, length));
  },
  async read(content, sink) {
    const decoder = new Decoder(sink);
    await parseRecords(content, (view, length) => decoder.parse(view, length));
    return { instructions: decoder.instructions };
  },
};
