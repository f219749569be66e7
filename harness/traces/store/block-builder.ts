import { type Block, MAX_BLOCK_BRANCHES, MAX_BLOCK_RECORDS, RECORD_WORDS } from "../block.js";
import type { BranchSink } from "../trace.js";

const SLOT_BITS = 17;
const SLOT_MASK = (1 << SLOT_BITS) - 1;

/**
 * Cuts a stream of branches into blocks. The cuts and the order of records depend on the branches alone,
 * which is what lets a digest of the blocks identify the trace.
 */
export class BlockBuilder implements BranchSink {
  /** Open addressing: a record's id plus one, or 0. */
  private readonly slots = new Int32Array(1 << SLOT_BITS);
  private readonly records = new Int32Array(MAX_BLOCK_RECORDS * RECORD_WORDS);
  private readonly ids = new Uint16Array(MAX_BLOCK_BRANCHES);
  private readonly onBlock: (block: Block) => void;
  private recordCount = 0;
  private branchCount = 0;

  /** The block's arrays are reused once `onBlock` returns. */
  constructor(onBlock: (block: Block) => void) {
    this.onBlock = onBlock;
  }

  add(pc: number, target: number, fallthrough: number, flags: number): void {
    this.ids[this.branchCount++] = this.idOf(pc | 0, target | 0, fallthrough | 0, flags | 0);
    if (this.branchCount === MAX_BLOCK_BRANCHES || this.recordCount === MAX_BLOCK_RECORDS) this.flush();
  }

  flush(): void {
    if (this.branchCount === 0) return;
    this.onBlock({
      records: new Uint32Array(this.records.buffer, 0, this.recordCount * RECORD_WORDS),
      ids: this.ids.subarray(0, this.branchCount),
    });
    this.slots.fill(0);
    this.recordCount = 0;
    this.branchCount = 0;
  }

  private idOf(pc: number, target: number, fallthrough: number, flags: number): number {
    const { slots, records } = this;
    const mixed = Math.imul(pc, 0x9e3779b1) + Math.imul(target, 0x85ebca6b) + Math.imul(fallthrough, 0xc2b2ae35);
    let slot = Math.imul(mixed ^ (mixed >>> 15) ^ flags, 0x27d4eb2f) >>> (32 - SLOT_BITS);
    for (; slots[slot] !== 0; slot = (slot + 1) & SLOT_MASK) {
      const id = slots[slot] - 1;
      const at = id << 2;
      if (records[at] === pc && records[at + 1] === target && records[at + 2] === fallthrough) {
        if (records[at + 3] === flags) return id;
      }
    }
    const id = this.recordCount++;
    const at = id << 2;
    records[at] = pc;
    records[at + 1] = target;
    records[at + 2] = fallthrough;
    records[at + 3] = flags;
    slots[slot] = id + 1;
    return id;
  }
}
