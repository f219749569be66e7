import { lowBits, type State } from "cbp-harness/sdk";
import { type AdderTree, createAdderTree } from "../gehl/adder-tree.js";

export interface BiasOptions {
  indexBits: number;
  bits: number;
  /** Where the entries for even keys start. Those for odd keys start with the opposite vote. */
  even: number;
}

/** A single table, read with no history: its key is the address and what the main predictor said. */
export function createBias(state: State, name: string, { indexBits, bits, even }: BiasOptions): AdderTree {
  const counters = state.counters(name, { entries: 2 ** indexBits, bits, initial: [even, -1 - even] });
  return createAdderTree(state, [{ counters }], (_, key) => lowBits(key, indexBits));
}
