import { type History, indexBits, lowBits, rotateLeft, type ShiftRegister, type State } from "cbp-harness/sdk";

const USEFUL_BITS = 2;
const MOST_USEFUL = 2 ** USEFUL_BITS - 1;

export interface TableSizes {
  /** How many history symbols go into the index and the tag. */
  length: number;
  /** A power of two. */
  entries: number;
  tagBits: number;
}

/** The histories that TAGE reads. Their owner pushes to them. */
export interface Histories {
  global: History;
  /** At most 32 bits. */
  path: ShiftRegister;
}

/** After `lookUp`, every method but `ageAll` is about the entry that the branch maps to. */
export interface TaggedTable {
  /** Finds the branch's entry, and says whether its tag matches. */
  lookUp(pc: number): boolean;
  counter(): number;
  train(taken: boolean): void;
  isUseful(): boolean;
  raiseUseful(): void;
  lowerUseful(): void;
  clearUseful(): void;
  /** Gives the entry to this branch, weakly predicting `taken`. */
  claim(taken: boolean): void;
  /** Makes every entry one step less useful. */
  ageAll(): void;
}

/** Ti, for i = `number` from 1. An entry is a partial tag, a prediction counter, and a useful counter that guards it. */
export function createTaggedTable(
  state: State,
  { global, path }: Histories,
  number: number,
  { length, entries, tagBits }: TableSizes,
  counterBits: number,
): TaggedTable {
  const tags = state.table("tags", { entries, bits: tagBits });
  const counters = state.counters("counters", { entries, bits: counterBits });
  const useful = state.table("useful", { entries, bits: USEFUL_BITS });
  const index = state.scratch(0);
  const tag = state.scratch(0);

  const width = indexBits(entries);
  const indexFold = global.fold({ length, bits: width });
  // One fold would give the same tag to histories that repeat with its width as their period, so there are two.
  const tagFold = global.fold({ length, bits: tagBits });
  const narrowTagFold = global.fold({ length, bits: tagBits - 1 });

  // Each table shifts and rotates by its own amounts, so that branches which collide in one table part in the next.
  const pcShift = Math.abs(width - number) + 1;
  const pathBits = Math.min(length, path.bits);
  function pathHash(): number {
    const recent = lowBits(path.get(), pathBits);
    return rotateLeft(recent ^ rotateLeft(recent >>> width, number, width), number, width);
  }

  function lowerUsefulAt(entry: number): void {
    useful.set(entry, Math.max(useful.get(entry) - 1, 0));
  }

  return {
    lookUp(pc) {
      index.set(lowBits(pc ^ (pc >>> pcShift) ^ indexFold.get() ^ pathHash(), width));
      tag.set(lowBits(pc ^ tagFold.get() ^ (narrowTagFold.get() << 1), tagBits));
      return tags.get(index.get()) === tag.get();
    },
    counter: () => counters.get(index.get()),
    train: (taken) => counters.train(index.get(), taken),
    isUseful: () => useful.get(index.get()) > 0,
    raiseUseful: () => useful.set(index.get(), Math.min(useful.get(index.get()) + 1, MOST_USEFUL)),
    lowerUseful: () => lowerUsefulAt(index.get()),
    clearUseful: () => useful.set(index.get(), 0),
    claim(taken) {
      tags.set(index.get(), tag.get());
      counters.set(index.get(), taken ? 0 : -1);
    },
    ageAll() {
      for (let entry = 0; entry < entries; entry++) lowerUsefulAt(entry);
    },
  };
}
