import { createLocalHistories, definePredictor, lowBits, readParams, type State } from "cbp-harness/sdk";
import { createDualHistoryGshare } from "./evers/dual-history.js";
import { type Component, gshareIndex, type Index } from "./evers/gshare.js";
import { createLoopPredictor } from "./evers/loop.js";
import { createRankingSelector, createSelector } from "./evers/selectors.js";

function createPAs(state: State, entries: number, historyBits: number, setBits: number): Component {
  const histories = createLocalHistories(state, "histories", { entries, bits: historyBits });
  const patterns = state.counters("patterns", { entries: 2 ** (setBits + historyBits), bits: 2 });
  const slot = (pc: number): number => (lowBits(pc, setBits) << historyBits) | histories.get(pc);
  return {
    predict: (pc) => patterns.taken(slot(pc)),
    train(pc, taken) {
      patterns.train(slot(pc), taken);
      histories.push(pc, taken);
    },
  };
}

/** Figure 7.6: one selector picks PAs or the loop predictor, and another picks that winner or the global hybrid. */
function createSelectorTree(state: State, index: Index, [global, pas, loop]: Component[]): Component {
  const self = createSelector(state, "PAs or loop", index, pas, loop);
  const overall = createSelector(state, "global or self", index, global, self);
  return {
    predict: overall.predict,
    train(pc, taken) {
      overall.train(pc, taken);
      self.train(pc, taken);
    },
  };
}

export default definePredictor((state, params) => {
  const sizes = readParams(params, {
    smallIndexBits: { default: 11, min: 1, max: 24 },
    smallHistoryBits: { default: 1, max: 24 },
    largeBits: { default: 13, min: 1, max: 28 },
    localHistories: { default: 832, min: 1, max: 2 ** 20 },
    localBits: { default: 10, min: 1, max: 20 },
    setBits: { default: 2, max: 8 },
    loopEntries: { default: 256, min: 1, max: 2 ** 20 },
    selection: { default: "tree", choices: ["tree", "ranking"] },
    selectorIndexBits: { default: 11, min: 1, max: 24 },
    selectorHistoryBits: { default: 3, max: 24 },
  });
  const { smallHistoryBits, largeBits, selectorIndexBits, selectorHistoryBits } = sizes;
  if (smallHistoryBits > sizes.smallIndexBits) {
    throw new RangeError(`params: smallHistoryBits must be at most smallIndexBits, ${sizes.smallIndexBits}.`);
  }
  if (selectorHistoryBits > selectorIndexBits) {
    throw new RangeError(`params: selectorHistoryBits must be at most selectorIndexBits, ${selectorIndexBits}.`);
  }

  const history = state.register("history", { bits: Math.max(largeBits, smallHistoryBits, selectorHistoryBits) });
  const components = [
    createDualHistoryGshare(state.scope("dual history"), history, { ...sizes, selectiveUpdate: true }),
    createPAs(state.scope("PAs"), sizes.localHistories, sizes.localBits, sizes.setBits),
    createLoopPredictor(state.scope("loop"), sizes.loopEntries),
  ];
  const index = gshareIndex(history, selectorIndexBits, selectorHistoryBits);
  const selector =
    sizes.selection === "tree"
      ? createSelectorTree(state.scope("selectors"), index, components)
      : createRankingSelector(state, "selectors", index, components);

  return {
    predict: ({ pc }) => selector.predict(pc),
    update({ pc }, taken) {
      // The selectors go first, while each component still says what it said in predict.
      selector.train(pc, taken);
      for (const component of components) component.train(pc, taken);
      history.set((history.get() << 1) | +taken);
    },
  };
});
