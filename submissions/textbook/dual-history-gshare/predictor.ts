import { definePredictor, readParams } from "cbp-harness/sdk";
import { createDualHistoryGshare } from "./evers/dual-history.js";
import { withLoopFilter } from "./loop-filter.js";
import { createReturnHistoryGshare } from "./return-history.js";

export default definePredictor((state, params) => {
  const { returnStack, returnBits, loopFilter, loopEntries, ...options } = readParams(params, {
    smallIndexBits: { default: undefined, min: 1, max: 24 },
    smallHistoryBits: { default: 2, max: 24 },
    largeBits: { default: 14, min: 1, max: 28 },
    selectiveUpdate: { default: true },
    returnStack: { default: false },
    returnBits: { default: 11, min: 1, max: 28 },
    loopFilter: { default: false },
    loopEntries: { default: 512, min: 1, max: 2 ** 20 },
  });
  // By default, each addition halves the small tables to make room for itself.
  const { smallIndexBits = 12 - +returnStack - +loopFilter, smallHistoryBits, largeBits } = options;
  if (smallHistoryBits > smallIndexBits) {
    throw new RangeError(`params: smallHistoryBits must be at most smallIndexBits, ${smallIndexBits}.`);
  }

  const history = state.register("history", { bits: Math.max(largeBits, smallHistoryBits) });
  const third = returnStack ? createReturnHistoryGshare(state.scope("return history"), returnBits) : null;
  const hybrid = createDualHistoryGshare(state, history, { ...options, smallIndexBits, third });
  const predictor = loopFilter ? withLoopFilter(state.scope("loop filter"), loopEntries, hybrid) : hybrid;

  return {
    predict: ({ pc }) => predictor.predict(pc),
    update({ pc }, taken) {
      predictor.train(pc, taken);
      history.set((history.get() << 1) | +taken);
    },
    track: third?.track,
  };
});
