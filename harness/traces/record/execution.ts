import { CONDITIONAL, INDIRECT, TAKEN } from "../block.js";
import type { BranchSink } from "../trace.js";
import type { Architecture } from "./architecture.js";

/** Straight-line code, as QEMU translates and runs it. Only its last instruction can be a branch. */
export interface Stretch {
  start: number;
  instructions: number;
  /** The address of the last instruction, and of the one after it. */
  last: number;
  end: number;
  /** Absent if the last instruction is no branch. */
  flags: number | undefined;
  /** Where a direct branch goes if taken. */
  target: number;
}

export function decodeStretch(architecture: Architecture, start: number, code: Uint8Array): Stretch {
  const stretch: Stretch = { start, instructions: 0, last: start, end: start, flags: undefined, target: 0 };
  while (stretch.end < start + code.length) {
    const { length, flags, offset = 0 } = architecture.decode(code, stretch.end - start);
    stretch.instructions++;
    stretch.last = stretch.end;
    stretch.end += length;
    stretch.flags = flags;
    stretch.target = stretch.last + offset;
  }
  return stretch;
}

/** The instructions to record: pass over `skip`, then keep at most `instructions`. */
export interface Window {
  skip: number;
  instructions: number;
}

/** Follows one thread from stretch to stretch. A branch's outcome is told by the stretch that runs next. */
export class Execution {
  /** Instructions run so far, the skipped ones included. */
  executed = 0;
  private current: Stretch | undefined;
  private repeated = false;
  private readonly window: Window;
  private readonly sink: BranchSink;

  constructor(window: Window, sink: BranchSink) {
    this.window = window;
    this.sink = sink;
  }

  get recorded(): number {
    return Math.max(0, Math.min(this.executed - this.window.skip, this.window.instructions));
  }

  get complete(): boolean {
    return this.executed >= this.window.skip + this.window.instructions;
  }

  enter(next: Stretch): void {
    const left = this.current;
    if (left) {
      this.leave(next.start);
      // QEMU enters a REP string instruction anew for each element, but it is one instruction.
      this.repeated = left.flags === undefined && next.start === left.last;
    }
    this.current = next;
  }

  /** The stretch just entered did not run after all; it will be entered again. */
  retract(): void {
    this.current = undefined;
  }

  /** The current stretch ran, but what runs next is not its successor: a signal came, or the program ended. */
  interrupt(): void {
    if (!this.current) return;
    this.leave(-1);
    this.current = undefined;
    this.repeated = false;
  }

  /** `next` is negative if it is unknown. A branch of unknown outcome is left out, not guessed. */
  private leave(next: number): void {
    const { instructions, last, end, flags, target } = this.current as Stretch;
    this.executed += this.repeated ? instructions - 1 : instructions;
    const position = this.executed - this.window.skip;
    if (flags === undefined || next < 0 || position <= 0 || position > this.window.instructions) return;

    if (flags & INDIRECT) this.sink.add(last >>> 0, next >>> 0, end >>> 0, flags | TAKEN);
    else if (flags & CONDITIONAL && next === end) this.sink.add(last >>> 0, target >>> 0, end >>> 0, flags);
    else if (next === target) this.sink.add(last >>> 0, target >>> 0, end >>> 0, flags | TAKEN);
  }
}
