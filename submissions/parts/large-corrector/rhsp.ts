import { type History, lowBits, type State } from "cbp-harness/sdk";
import { type AdderTree, createAdderTree } from "../gehl/adder-tree.js";
import { declareGehlCounters } from "../gehl/global-gehl.js";

const TABLES = 80;
const INDEX_BITS = 20;
const BRANCHES_PER_TABLE = 6;

/**
 * The MAC-RHSP component, a perceptron over the last 480 branches. Each table sees a window of six of them, in the
 * context of the newest third of the history before that window ends.
 */
export function createRhsp(state: State, history: History): AdderTree {
  const foldTo = (table: number) => history.fold({ length: table * BRANCHES_PER_TABLE, bits: INDEX_BITS });
  const tables = Array.from({ length: TABLES }, (_, i) => i + 1).map((table) => ({
    counters: declareGehlCounters(state, table, INDEX_BITS),
    keyShift: ((table * BRANCHES_PER_TABLE) % INDEX_BITS) + 1,
    withWindow: foldTo(table),
    withoutWindow: foldTo(table - 1),
    context: foldTo(table > 3 ? Math.floor(table / 3) : 0),
  }));

  return createAdderTree(state, tables, ({ keyShift, withWindow, withoutWindow, context }, key) => {
    // The branches that both folds cover cancel out.
    const window = withWindow.get() ^ withoutWindow.get();
    return lowBits(key ^ (key >>> keyShift) ^ window ^ context.get(), INDEX_BITS);
  });
}
