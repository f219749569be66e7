import { lowBits, type State } from "cbp-harness/sdk";
import { type AdderTree, createAdderTree } from "../gehl/adder-tree.js";
import type { RegisterHistory } from "./histories.js";

const INDEX_BITS = 19;

/** A GEHL on a history short enough to hash whole: on a local history, this is the papers' LGEHL. */
export function createRegisterGehl(state: State, history: RegisterHistory, lengths: number[], bits: number): AdderTree {
  const scope = state.scope(`GEHL on ${history.name}`);
  const tables = lengths.map((length, i) => ({
    counters: scope.counters(`table ${i}`, { entries: 2 ** INDEX_BITS, bits, initial: [0, -1] }),
    // Each table cuts the history at different places, so that two histories which collide in one differ in the next.
    pieces: [0, 19 - i, 40 - 2 * i, 60 - 3 * i]
      .filter((from) => from < length)
      .map((from) => ({ from, count: Math.min(length - from, INDEX_BITS) })),
  }));

  return createAdderTree(state, tables, ({ pieces }, key, pc) => {
    let index = key;
    for (const { from, count } of pieces) index ^= history.slice(pc, from, count);
    return lowBits(index, INDEX_BITS);
  });
}
