import { lowBits, type State } from "cbp-harness/sdk";

const ROW_BITS = 20;

export interface Colt {
  /** `opinions` has a bit for each predictor. */
  predict(pc: number, opinions: number): boolean;
  update(pc: number, opinions: number, taken: boolean): void;
}

/**
 * COLT fusion. It does not pick a predictor: it learns, for each branch, what each combination of their opinions has
 * turned out to mean. Until then it follows the first.
 */
export function createColt(state: State, predictors: number): Colt {
  const counters = state.counters("COLT", { entries: 2 ** (ROW_BITS + predictors), bits: 5, initial: [-2, 1] });
  const indexOf = (pc: number, opinions: number) => (lowBits(pc, ROW_BITS) << predictors) | opinions;

  return {
    predict: (pc, opinions) => counters.get(indexOf(pc, opinions)) >= 0,
    update: (pc, opinions, taken) => counters.train(indexOf(pc, opinions), taken),
  };
}
