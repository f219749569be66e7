import { lowBits, type State } from "cbp-harness/sdk";
import { createVotingTable } from "./voting-table.js";

export interface GehlSizes {
  /** History lengths, longest first. */
  lengths: readonly number[];
  entries: readonly number[];
}

export interface Gehl {
  vote(key: number, history: number): number;
  train(taken: boolean): void;
}

/** A GEHL component: untagged tables that each see a different length of one history, and add their votes. */
export function createGehl(state: State, { lengths, entries }: GehlSizes): Gehl {
  const tables = lengths.map((length, i) => {
    const bits = i === lengths.length - 1 ? 6 : 5;
    return createVotingTable(state, `length ${length}`, { entries: entries[i], bits, initial: [-1, 0] });
  });

  return {
    vote(key, history) {
      let sum = 0;
      for (let i = 0; i < tables.length; i++) {
        const recent = lowBits(history, lengths[i]);
        sum += tables[i].vote(key ^ recent ^ (recent >> (8 - i)));
      }
      return sum;
    },
    train(taken) {
      for (const table of tables) table.train(taken);
    },
  };
}
