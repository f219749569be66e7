import { lowBits, type State } from "cbp-harness/sdk";

/** The three longest hits' counters, of 3 bits each, and the u bit of the longest. */
export interface Evidence {
  first: number;
  second: number;
  third: number;
  useful: number;
}

export interface PostPredictor {
  predict(evidence: Evidence): boolean;
  /** The result of `predict` for this branch. */
  prediction(): boolean;
  update(taken: boolean): void;
}

/** The longest match is not always the best. This learns what each combination of the longest three is worth. */
export function createPostPredictor(state: State): PostPredictor {
  const counters = state.counters("post-predictor", { entries: 1024, bits: 5, initial: [-1, 0] });
  const index = state.scratch(0);
  const prediction = () => counters.get(index.get()) >= 0;

  return {
    prediction,
    predict({ first, second, third, useful }) {
      // With the longest hit's direction as the lowest bit, every entry starts by agreeing with it.
      const longest = (useful << 3) | (lowBits(first, 2) << 1) | +(first >= 0);
      index.set((lowBits(third, 3) << 7) | (lowBits(second, 3) << 4) | longest);
      return prediction();
    },
    update: (taken) => counters.train(index.get(), taken),
  };
}
