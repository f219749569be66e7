import type { State } from "cbp-harness/sdk";

/** What an adder tree needs of a table of signed counters. */
export interface Weights {
  get(index: number): number;
  train(index: number, taken: boolean): void;
}

/**
 * Reads one counter in each of many tables, and adds their votes. The `key` is what goes into the indices: the
 * address, unless the caller has joined something to it.
 */
export interface AdderTree {
  sum(pc: number, key?: number): number;
  /** Trains the counters that `sum` read for this branch. */
  train(taken: boolean): void;
}

/** A counter centred on zero: the two weak states, −1 and 0, vote −1 and +1. */
export function vote(counter: number): number {
  return 2 * counter + 1;
}

export function createAdderTree<Table extends { counters: Weights }>(
  state: State,
  tables: Table[],
  indexOf: (table: Table, key: number, pc: number) => number,
): AdderTree {
  const indices = state.scratchTable(tables.length);

  return {
    sum(pc, key = pc) {
      for (const [i, table] of tables.entries()) indices.set(i, indexOf(table, key, pc));
      // Nearly every read misses the host's caches. With no hashing between them, the misses overlap.
      return tables.reduce((sum, { counters }, i) => sum + vote(counters.get(indices.get(i))), 0);
    },
    train(taken) {
      for (const [i, { counters }] of tables.entries()) counters.train(indices.get(i), taken);
    },
  };
}
