import { lowBits, type State } from "cbp-harness/sdk";
import { type AdderTree, createAdderTree } from "../gehl/adder-tree.js";
import type { RegisterHistory } from "./histories.js";

const TABLES = 10;
const ROW_BITS = 10;
const COLUMN_BITS = 6;

/**
 * A perceptron in the multiply-add contribution (MAC) representation. In place of a weight per history bit it has a
 * counter per value of six neighbouring bits, so it can learn any function of those six.
 */
export function createPerceptron(state: State, history: RegisterHistory): AdderTree {
  const scope = state.scope(`perceptron on ${history.name}`);
  const tables = Array.from({ length: TABLES }, (_, i) => ({
    counters: scope.counters(`table ${i}`, { entries: 2 ** (ROW_BITS + COLUMN_BITS), bits: 8, initial: [0, -1] }),
    from: i * COLUMN_BITS,
  }));

  return createAdderTree(
    state,
    tables,
    ({ from }, key, pc) => (lowBits(key, ROW_BITS) << COLUMN_BITS) | history.slice(pc, from, COLUMN_BITS),
  );
}
