import { type History, lowBits, type State } from "cbp-harness/sdk";

const INDEX_BITS = 10;
const TAG_BITS = 8;

/** After `lookUp`, every method is about the entry that the branch maps to. */
export interface TaggedTable {
  /** Finds the branch's entry, and says whether its tag matches. */
  lookUp(pc: number): boolean;
  taken(): boolean;
  train(taken: boolean): void;
  isUseful(): boolean;
  setUseful(useful: boolean): void;
  /** Gives the entry to this branch, weakly predicting `taken`. */
  steal(taken: boolean): void;
}

/** One of tables 1 to 4, indexed and tagged by the address and the newest `length` outcomes. */
export function createTaggedTable(state: State, history: History, length: number): TaggedTable {
  const entries = 2 ** INDEX_BITS;
  const tags = state.table("tags", { entries, bits: TAG_BITS });
  const counters = state.counters("counters", { entries, bits: 3 });
  const useful = state.table("u", { entries, bits: 1 });
  const index = state.scratch(0);
  const tag = state.scratch(0);

  const indexFold = history.fold({ length, bits: INDEX_BITS });
  // One fold would give the same tag to histories that repeat with its width as their period, so there are two.
  const tagFold = history.fold({ length, bits: TAG_BITS });
  const narrowTagFold = history.fold({ length, bits: TAG_BITS - 1 });

  return {
    lookUp(pc) {
      index.set(lowBits(pc ^ (pc >>> INDEX_BITS) ^ indexFold.get(), INDEX_BITS));
      tag.set(lowBits(pc ^ tagFold.get() ^ (narrowTagFold.get() << 1), TAG_BITS));
      return tags.get(index.get()) === tag.get();
    },
    taken: () => counters.taken(index.get()),
    train: (taken) => counters.train(index.get(), taken),
    isUseful: () => useful.get(index.get()) === 1,
    setUseful: (isUseful) => useful.set(index.get(), +isUseful),
    steal(taken) {
      tags.set(index.get(), tag.get());
      counters.set(index.get(), taken ? 0 : -1);
      useful.set(index.get(), 0);
    },
  };
}
