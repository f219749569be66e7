import type { State } from "cbp-harness/sdk";

export interface VotingTableOptions {
  /** A power of two. */
  entries: number;
  bits: number;
  /** Where even and odd entries start. They vote in opposite directions, so that untrained votes tend to cancel. */
  initial: [even: number, odd: number];
}

export interface VotingTable {
  /** 2 × counter + 1, for the counter that the low bits of `hash` choose. Positive means taken. */
  vote(hash: number): number;
  /** Trains the counter that voted. */
  train(taken: boolean): void;
}

/** Counters whose votes the corrector adds up. */
export function createVotingTable(state: State, name: string, options: VotingTableOptions): VotingTable {
  const counters = state.counters(name, options);
  const index = state.scratch(0);

  return {
    vote(hash) {
      index.set(hash & (counters.entries - 1));
      return 2 * counters.get(index.get()) + 1;
    },
    train: (taken) => counters.train(index.get(), taken),
  };
}
