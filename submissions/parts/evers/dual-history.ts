import type { Register, State } from "cbp-harness/sdk";
import { type Component, createGshare, gshareIndex } from "./gshare.js";
import { createRankingSelector, createSelector } from "./selectors.js";

export interface DualHistoryOptions {
  smallIndexBits: number;
  smallHistoryBits: number;
  /** Both the history and the index of the large gshare. */
  largeBits: number;
  selectiveUpdate: boolean;
  /** Another long-history rival, as in section 6.6.2. */
  third?: Component | null;
}

/** Section 6.6.1: a small gshare takes the easy patterns, and keeps them out of the large one. */
export function createDualHistoryGshare(state: State, history: Register, options: DualHistoryOptions): Component {
  const { smallIndexBits, smallHistoryBits, largeBits, selectiveUpdate, third } = options;
  const index = gshareIndex(history, smallIndexBits, smallHistoryBits);
  const small = createGshare(state, "small gshare", index);
  const large = createGshare(state, "large gshare", gshareIndex(history, largeBits));
  const ranking = third && createRankingSelector(state, "selector", index, [small, large, third]);
  const selector = ranking ?? createSelector(state, "selector", index, small, large);
  const updates = selectiveUpdate ? state.table("update counters", { entries: index.entries, bits: 2 }) : null;

  /** What the better of the long-history rivals says. */
  function longPrediction(pc: number): boolean {
    return third && ranking && ranking.score(2, pc) > ranking.score(1, pc) ? third.predict(pc) : large.predict(pc);
  }

  /** A miss of the small gshare lets the long histories train, until they have missed three times themselves. */
  function mayTrainLong(pc: number, taken: boolean): boolean {
    if (!updates) return true;
    const slot = index.slot(pc);
    if (small.predict(pc) !== taken) updates.set(slot, 3);
    else if (longPrediction(pc) !== taken) updates.set(slot, Math.max(0, updates.get(slot) - 1));
    return updates.get(slot) > 0;
  }

  return {
    predict: selector.predict,
    train(pc, taken) {
      const trainLong = mayTrainLong(pc, taken);
      selector.train(pc, taken);
      small.train(pc, taken);
      if (!trainLong) return;
      large.train(pc, taken);
      third?.train(pc, taken);
    },
  };
}
