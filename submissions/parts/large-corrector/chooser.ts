import type { State } from "cbp-harness/sdk";
import { createBias } from "./bias.js";
import type { RegisterHistories } from "./histories.js";
import { createRegisterGehl } from "./register-gehl.js";

const LENGTHS = [2, 4, 6, 9, 12, 16, 21, 26];
const COUNTER_BITS = 6;
const HEAD_START = 1;

/**
 * Settles a disagreement between the main predictor and the corrector. It is a small corrector itself, which predicts
 * whether one of the two, the favourite, is right. The favourite has a small head start, and wins a tie.
 */
export interface Chooser {
  /** `key` is the address and a few bits that class the disagreement. `detail` is the corrector's. */
  picksFavourite(pc: number, key: number, detail?: number): boolean;
  /** Does nothing for a branch that `picksFavourite` was not asked about. */
  update(favouriteWasRight: boolean): void;
}

export function createChooser(state: State, histories: RegisterHistories, { detailedBias = false } = {}): Chooser {
  const biasOptions = { indexBits: 19, bits: COUNTER_BITS, even: 0 };
  const bias = createBias(state, "bias", biasOptions);
  const secondBias = detailedBias ? createBias(state, "second bias", biasOptions) : undefined;
  const gehls = [histories.outcomes, histories.locals[0]].map((history) =>
    createRegisterGehl(state, history, LENGTHS, COUNTER_BITS),
  );
  const threshold = state.counters("threshold", { entries: 1, bits: 16, initial: 11 });
  const asked = state.scratch(false);
  const total = state.scratch(0);

  return {
    picksFavourite(pc, key, detail = 0) {
      let sum = bias.sum(pc, key) + HEAD_START;
      if (secondBias) sum += secondBias.sum(pc, detail) + HEAD_START;
      for (const gehl of gehls) sum += gehl.sum(pc, key);
      asked.set(true);
      total.set(sum);
      return sum >= 0;
    },

    update(favouriteWasRight) {
      if (!asked.get()) return;
      const picked = total.get() >= 0;
      const missed = picked !== favouriteWasRight;
      if (!missed && Math.abs(total.get()) >= threshold.get(0)) return;
      threshold.train(0, missed);
      for (const component of [bias, secondBias, ...gehls]) component?.train(favouriteWasRight);
    },
  };
}
