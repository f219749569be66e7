import { definePredictor } from "cbp-harness/sdk";

export default definePredictor((state) => {
  const counters = state.counters("counters", { entries: 16, bits: 2 });
  return {
    predict: ({ pc }) => counters.taken(pc & 15),
    update: ({ pc }, taken) => counters.train(pc & 15, taken),
  };
});
