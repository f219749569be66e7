import type { State } from "cbp-harness/sdk";
import type { Component } from "./evers/gshare.js";
import { createLoopPredictor, STABLE } from "./evers/loop.js";

/** Section 5.5: a branch that the loop predictor is sure of neither asks nor trains the `main` predictor. */
export function withLoopFilter(state: State, entries: number, main: Component): Component {
  const loop = createLoopPredictor(state, entries);
  const repetitions = state.table("repetitions", { entries, bits: 4 });

  /** The thresholds are those of Table 5.10 for a 4 KB gshare. */
  function isEngaged(pc: number): boolean {
    const { slot, hit, count, lastMax } = loop.entry(pc);
    if (!hit) return false;
    if (lastMax === STABLE) return count >= 1;
    const period = lastMax + 1;
    const repeated = repetitions.get(slot);
    return (count >= 10 && count !== lastMax) || (repeated >= 2 && period >= 4) || repeated >= 7;
  }

  return {
    predict: (pc) => (isEngaged(pc) ? loop.predict(pc) : main.predict(pc)),
    train(pc, taken) {
      if (!isEngaged(pc)) main.train(pc, taken);
      const { slot, hit, direction, count, lastMax } = loop.entry(pc);
      if (!hit || taken !== direction) {
        repetitions.set(slot, hit && count === lastMax ? Math.min(repetitions.get(slot) + 1, 15) : 0);
      }
      loop.train(pc, taken);
    },
  };
}
