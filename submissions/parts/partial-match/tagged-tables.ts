import { clamp, lowBits, type State } from "cbp-harness/sdk";

/** Tagged tables are numbered from 1, shortest history first. Number 0 stands for the base predictor. */
export const BASE = 0;

export interface TaggedTablesConfig {
  /** At most 30, since the hits are kept as the bits of one number. */
  count: number;
  indexBits: number;
  /** With `counterBits` and `usefulBits`, at most 32. */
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

  // From the top, an entry is a signed counter, a useful counter and a tag. In one word, it is one cache miss.
  // The tables lie end to end, so that one chosen at run time costs no more to reach than any other.
  const counterFrom = usefulBits + tagBits;
  const size = count * 2 ** indexBits;
  const entries = state.table("tagged entries", { entries: size, bits: counterBits + counterFrom, signed: true });
  const strongest = 2 ** (counterBits - 1) - 1;

  const counterAt = (slot: number) => entries.get(slot) >> counterFrom;
  const usefulAt = (slot: number) => lowBits(entries.get(slot) >> tagBits, usefulBits);
  const tagAt = (slot: number) => lowBits(entries.get(slot), tagBits);
  const write = (slot: number, counter: number, useful: number, tag: number) =>
    entries.set(slot, (counter << counterFrom) | (useful << tagBits) | tag);
  const setUsefulAt = (slot: number, useful: number) => write(slot, counterAt(slot), useful, tagAt(slot));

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
      hits.set(hits.get() | (+(tagAt(slot) === wanted) << table));
    },
    hitBelow,
    longestHit: () => hitBelow(count + 1),
    index: (table) => lowBits(slots.get(table), indexBits),
    counter: (table) => counterAt(slots.get(table)),
    train(table, taken) {
      const slot = slots.get(table);
      const counter = clamp(counterAt(slot) + (taken ? 1 : -1), -strongest - 1, strongest);
      write(slot, counter, usefulAt(slot), tagAt(slot));
    },
    useful: (table) => usefulAt(slots.get(table)),
    setUseful: (table, useful) => setUsefulAt(slots.get(table), useful),
    claim: (table, taken) => write(slots.get(table), taken ? 0 : -1, 0, wantedTags.get(table)),
    halveUseful() {
      for (let slot = 0; slot < size; slot++) setUsefulAt(slot, usefulAt(slot) >> 1);
    },
  };
}
