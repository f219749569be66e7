import type { BranchSink } from "../trace.js";

const SLOT_BITS = 16;
/** Past this many, memory would grow with the trace. */
const MAX_TRACKED_ADDRESSES = 1 << 20;

const fullAddress = (high: number, low: number) =>
  `0x${((BigInt(high >>> 0) << 32n) | BigInt(low >>> 0)).toString(16)}`;

/** Passes branches on, and notices different ones that become one when only 32 bits of the pc are kept. */
export class SharedAddresses implements BranchSink {
  private readonly sink: BranchSink;
  /** Pairs of low and high halves lately seen, which spare nearly every look-up in the map. */
  private readonly recent = new Int32Array(2 << SLOT_BITS);
  private readonly highOf = new Map<number, number>();
  private readonly shared = new Set<number>();
  private example = "";

  constructor(sink: BranchSink) {
    this.sink = sink;
  }

  add(pc: number, target: number, fallthrough: number, flags: number, pcHigh?: number): void {
    this.sink.add(pc, target, fallthrough, flags);
    if (pcHigh === undefined) return;
    const slot = (Math.imul(pc, 0x9e3779b1) >>> (32 - SLOT_BITS)) << 1;
    if (this.recent[slot] === pc && this.recent[slot + 1] === pcHigh) return;
    this.recent[slot] = pc;
    this.recent[slot + 1] = pcHigh;
    this.compare(pc, pcHigh);
  }

  warning(): string | undefined {
    if (this.shared.size === 0) return undefined;
    const more = this.shared.size > 1 ? `, and so do branches at ${this.shared.size - 1} more` : "";
    return `only the low 32 bits of an address are kept, so the branches ${this.example} look like one to a predictor${more}`;
  }

  private compare(low: number, high: number): void {
    const earlier = this.highOf.get(low);
    if (earlier === undefined) {
      if (this.highOf.size < MAX_TRACKED_ADDRESSES) this.highOf.set(low, high);
    } else if (earlier !== high) {
      this.example ||= `${fullAddress(earlier, low)} and ${fullAddress(high, low)}`;
      this.shared.add(low);
    }
  }
}
