import { lowBits, type State } from "cbp-harness/sdk";
import type { Weights } from "../gehl/adder-tree.js";
import { createMirroredCounters } from "./mirrored-counters.js";

export interface BiasOptions {
  indexBits: number;
  bits: number;
  /** Where the entries for even keys start. Those for odd keys start with the opposite vote. */
  even: number;
}

/** Counters read with no history, at a key made of the address and what the main predictor said. */
export function createBias(state: State, name: string, { indexBits, bits, even }: BiasOptions): Weights {
  const counters = createMirroredCounters(state, name, { entries: 2 ** indexBits, bits, even });
  return {
    get: (key) => counters.get(lowBits(key, indexBits)),
    train: (key, taken) => counters.train(lowBits(key, indexBits), taken),
  };
}
