import { definePredictor } from "cbp-harness/sdk";

const INDEX_BITS = 12;

// This function runs once. Whatever must last from one branch to the next is declared on `state`, and counted.
export default definePredictor((state) => {
  const counters = state.counters("counters", { entries: 2 ** INDEX_BITS, bits: 2 });

  // A first improvement: keep recent outcomes in `state.register("history", { bits: 8 })`, and mix them in here.
  const slot = (pc: number): number => pc & (2 ** INDEX_BITS - 1);

  return {
    predict(branch) {
      return counters.taken(slot(branch.pc));
    },
    update(branch, taken) {
      counters.train(slot(branch.pc), taken);
    },
  };
});
