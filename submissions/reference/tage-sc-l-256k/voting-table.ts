import type { State } from "cbp-harness/sdk";

export interface VotingTableOptions {
  /** A power of two. */
  entries: number;
  bits: number;
  /** Where odd entries start. Even ones start as its mirror image: −1 for 0, and −16 for 15. */
  initial: number;
}

export interface VotingTable {
  /** 2 × counter + 1, for the counter that the low bits of `hash` choose. Positive means taken. */
  vote(hash: number): number;
  /** Trains the counter that voted. */
  train(taken: boolean): void;
}

/**
 * Counters whose votes the corrector adds up. A table has one starting value, so even entries are kept as their mirror
 * image: they count toward not taken, and their votes are negated.
 */
export function createVotingTable(state: State, name: string, options: VotingTableOptions): VotingTable {
  const counters = state.counters(name, options);
  const index = state.scratch(0);

  return {
    vote(hash) {
      index.set(hash & (counters.entries - 1));
      const sign = 2 * (hash & 1) - 1;
      return sign * (2 * counters.get(index.get()) + 1);
    },
    train: (taken) => counters.train(index.get(), (index.get() & 1) === +taken),
  };
}
