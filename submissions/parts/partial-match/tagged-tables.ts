import { lowBits, type State } from "cbp-harness/sdk";

/** Tagged tables are numbered from 1, shortest history first. Number 0 stands for the base predictor. */
export const BASE = 0;

export interface TaggedTablesConfig {
  /** At most 30, since the hits are kept as the bits of one number. */
  count: number;
  indexBits: number;
  tagBits: number;
  counterBits: number;
  usefulBits: number;
}

/** Tagged tables of one size. After `probe`, every method works on the entry that this branch has in that table. */
export interface TaggedTables {
  /** Finds this branch's entry in a table, and notes whether its tag matches. */
  probe(table: number, index: number, tag: number): void;
  /** The longest table that hit among those shorter than `table`, or `BASE`. */
  hitBelow(table: number): number;
  /** The longest table that hit, or `BASE`. */
  longestHit(): number;
  index(table: number): number;
  counter(table: number): number;
  train(table: number, taken: boolean): void;
  useful(table: number): number;
  setUseful(table: number, useful: number): void;
  /** Gives the entry to this branch, leaning weakly toward the outcome. */
  claim(table: number, taken: boolean): void;
  /** Halves every u of every table, so that entries which were useful long ago can be claimed again. */
  halveUseful(): void;
}

export function createTaggedTables(state: State, config: TaggedTablesConfig): TaggedTables {
  const { count, indexBits, tagBits, counterBits, usefulBits } = config;
  if (count > 30) throw new RangeError(`There can be at most 30 tagged tables, not ${count}.`);

  // The tables lie end to end, so that one chosen at run time costs no more to reach than any other.
  const entries = count * 2 ** indexBits;
  const tags = state.table("tags", { entries, bits: tagBits });
  const counters = state.counters("counters", { entries, bits: counterBits });
  const useful = state.table("useful", { entries, bits: usefulBits });

  const slots = state.scratchTable(count + 1);
  const wantedTags = state.scratchTable(count + 1);
  const hits = state.scratch(0);

  const hitBelow = (table: number) => 31 - Math.clz32(lowBits(hits.get(), table) | (1 << BASE));

  return {
    probe(table, index, tag) {
      const slot = ((table - 1) << indexBits) | lowBits(index, indexBits);
      const wanted = lowBits(tag, tagBits);
      slots.set(table, slot);
      wantedTags.set(table, wanted);
      hits.set(hits.get() | (+(tags.get(slot) === wanted) << table));
    },
    hitBelow,
    longestHit: () => hitBelow(count + 1),
    index: (table) => lowBits(slots.get(table), indexBits),
    counter: (table) => counters.get(slots.get(table)),
    train: (table, taken) => counters.train(slots.get(table), taken),
    useful: (table) => useful.get(slots.get(table)),
    setUseful: (table, value) => useful.set(slots.get(table), value),
    claim(table, taken) {
      const slot = slots.get(table);
      tags.set(slot, wantedTags.get(table));
      counters.set(slot, taken ? 0 : -1);
      useful.set(slot, 0);
    },
    halveUseful() {
      for (let slot = 0; slot < entries; slot++) useful.set(slot, useful.get(slot) >> 1);
    },
  };
}
