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
  /** Trains the counters that `sum` read, so it must come before any history moves on. */
  train(taken: boolean, pc: number, key?: number): void;
}

/** A counter centred on zero: the two weak states, −1 and 0, vote −1 and +1. */
export function vote(counter: number): number {
  return 2 * counter + 1;
}

/** Most branches train nothing, so `train` works the indices out again rather than have every `sum` store them. */
export function createAdderTree<Table extends { counters: Weights }>(
  tables: Table[],
  indexOf: (table: Table, key: number, pc: number) => number,
): AdderTree {
  return {
    sum(pc, key = pc) {
      let sum = 0;
      for (const table of tables) sum = (sum + vote(table.counters.get(indexOf(table, key, pc)))) | 0;
      return sum;
    },
    train(taken, pc, key = pc) {
      for (const table of tables) table.counters.train(indexOf(table, key, pc), taken);
    },
  };
}
