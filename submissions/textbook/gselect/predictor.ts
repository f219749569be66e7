import { definePredictor, lowBits, readParams } from "cbp-harness/sdk";

export default definePredictor((state, params) => {
  const { indexBits, historyBits } = readParams(params, {
    indexBits: { default: 15, min: 1, max: 28 },
    historyBits: { default: 8, min: 1, max: 28 },
  });
  if (historyBits > indexBits) throw new RangeError(`params: historyBits must be at most indexBits, ${indexBits}.`);

  const counters = state.counters("counters", { entries: 2 ** indexBits, bits: 2 });
  const history = state.register("history", { bits: historyBits });

  // The address fills the part of the index that the history leaves.
  const slot = (pc: number): number => lowBits((pc << historyBits) | history.get(), indexBits);

  return {
    predict: (branch) => counters.taken(slot(branch.pc)),
    update(branch, taken) {
      counters.train(slot(branch.pc), taken);
      history.set((history.get() << 1) | +taken);
    },
  };
});
