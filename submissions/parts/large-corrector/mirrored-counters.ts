import type { State } from "cbp-harness/sdk";
import type { Weights } from "../gehl/adder-tree.js";

export interface MirroredCountersOptions {
  entries: number;
  bits: number;
  /** Where even entries start. Odd ones start with the opposite vote: −1 for 0, 15 for −16. */
  even: number;
}

/**
 * Counters whose odd and even entries start with opposite votes. A declaration has only one starting value, so the
 * odd entries are stored complemented.
 */
export function createMirroredCounters(state: State, name: string, options: MirroredCountersOptions): Weights {
  const stored = state.counters(name, { entries: options.entries, bits: options.bits, initial: options.even });
  return {
    get: (index) => stored.get(index) ^ -(index & 1),
    train: (index, taken) => stored.train(index, (index & 1) !== +taken),
  };
}
