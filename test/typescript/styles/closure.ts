import { definePredictor } from "cbp-harness/sdk";

export default definePredictor((state) => {
  const histories = state.table("histories", { entries: 1024, bits: 10 });
  const counters = state.table("counters", { entries: 1024, bits: 2, initial: 2 });
  return {
    predict: ({ pc }) => counters.get(histories.get(pc % 1024)) >= 2,
    update({ pc }, taken) {
      const pattern = histories.get(pc % 1024);
      let counter = counters.get(pattern);
      if (taken && counter < 3) counter++;
      else if (!taken && counter > 0) counter--;
      counters.set(pattern, counter);
      histories.set(pc % 1024, pattern * 2 + Number(taken));
    },
  };
});
