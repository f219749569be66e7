import { definePredictor, lowBits, readParams } from "cbp-harness/sdk";

/** A saturating counter for each branch address: a branch is expected to go the way that it usually has of late. */
export default definePredictor((state, params) => {
  const { indexBits, counterBits, initial } = readParams(params, {
    indexBits: { default: 15, min: 0, max: 30 },
    counterBits: { default: 2, min: 1, max: 8 },
    initial: { default: 0, min: -128, max: 127 },
  });
  const counters = state.counters("counters", { entries: 2 ** indexBits, bits: counterBits, initial });

  return {
    predict: (branch) => counters.taken(lowBits(branch.pc, indexBits)),
    update: (branch, taken) => counters.train(lowBits(branch.pc, indexBits), taken),
  };
});
