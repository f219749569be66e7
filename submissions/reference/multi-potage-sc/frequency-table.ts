import { lowBits, type State } from "cbp-harness/sdk";

export const FREQUENCY_BINS = 8;
const INDEX_BITS = 20;

export interface FrequencyTable {
  /** 0 for a branch that has run at least half as often as the commonest, 1 for a quarter, and so on. */
  binOf(pc: number): number;
  count(pc: number): void;
}

/** The branch frequency table. Branches that run equally often tend to be in the same loop, and to be correlated. */
export function createFrequencyTable(state: State): FrequencyTable {
  const counts = state.table("counts", { entries: 2 ** INDEX_BITS, bits: 32 });
  const highest = state.register("highest", { bits: 32 });

  return {
    binOf(pc) {
      const count = counts.get(lowBits(pc, INDEX_BITS));
      let bin = 0;
      while (bin < FREQUENCY_BINS - 1 && count < highest.get() >>> (bin + 1)) bin++;
      return bin;
    },

    count(pc) {
      const slot = lowBits(pc, INDEX_BITS);
      counts.set(slot, counts.get(slot) + 1);
      highest.set(Math.max(highest.get(), counts.get(slot)));
    },
  };
}
