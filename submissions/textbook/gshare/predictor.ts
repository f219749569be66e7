import { definePredictor, foldBits, lowBits, readParams } from "cbp-harness/sdk";

/** Two-bit counters, chosen by the branch's address XOR the latest outcomes. The defaults are the CBP-1 baseline. */
export default definePredictor((state, params) => {
  const settings = readParams(params, {
    history: { default: 15, min: 1, max: 30 },
    indexBits: { default: undefined, min: 1, max: 30 },
    shift: { default: "right", choices: ["left", "right"] },
    initial: { default: 0, min: -2, max: 1 },
  });
  const indexBits = settings.indexBits ?? settings.history;
  const shiftsLeft = settings.shift === "left";

  const counters = state.counters("counters", { entries: 2 ** indexBits, bits: 2, initial: settings.initial });
  const history = state.register("history", { bits: settings.history });

  function slot(pc: number): number {
    const outcomes = history.bits > indexBits ? foldBits(history.get(), indexBits) : history.get();
    return lowBits(pc ^ outcomes, indexBits);
  }

  return {
    predict: (branch) => counters.taken(slot(branch.pc)),
    update(branch, taken) {
      counters.train(slot(branch.pc), taken);
      if (shiftsLeft) history.set((history.get() << 1) | +taken);
      else history.set((history.get() >> 1) | (+taken << (history.bits - 1)));
    },
  };
});
