import { indexBits } from "./bits.js";
import type { Register, State, Table } from "./primitives.js";
import { createRings } from "./rings.js";

export interface HistoryOptions {
  /** How many symbols it remembers. Any positive whole number. They all start as 0. */
  length: number;
  /** The width of a symbol, from 1 to 8; 1 by default. */
  symbolBits?: number;
}

export interface HistoryTableOptions extends HistoryOptions {
  /** How many histories there are. */
  entries: number;
}

export interface FoldOptions {
  /** How many of the newest symbols it covers, from 0 to the history's length. */
  length: number;
  /** The width of the result, from the width of a symbol to 32. */
  bits: number;
}

/** The newest symbols of a history XORed into a few bits, each rotated left by its age. */
export interface Fold {
  get(): number;
}

/** The same fold of each history in a table. */
export interface FoldTable {
  get(index: number): number;
}

/** A history of any length. A push takes a step per fold, however long the history is. */
export interface History {
  readonly length: number;
  /** The symbol pushed `age` pushes before the newest, which has age 0. An age of `length` or more ends the run. */
  at(age: number): number;
  /** Adds an outcome, or the low `symbolBits` bits of a number, and brings every fold up to date. */
  push(symbol: boolean | number): void;
  /** Declares a fold, during setup. Costs `bits`, or nothing if this history already has the same fold. */
  fold(options: FoldOptions): Fold;
}

/** A history that can go back to an earlier point. */
export interface RestorableHistory extends History {
  /** Marks the present as the point to go back to. Until the first call, that is the empty history. */
  save(): void;
  /** Undoes every push since `save`, exactly, however many there were. */
  restore(): void;
}

/** Histories of one shape, each with its own folds. An index that is not below `entries` ends the run. */
export interface HistoryTable {
  readonly entries: number;
  readonly length: number;
  /** The symbol of that age in history `index`. The newest has age 0. */
  at(index: number, age: number): number;
  /** Adds a symbol to history `index`, and brings its folds up to date. */
  push(index: number, symbol: boolean | number): void;
  /** Declares a fold of every history, during setup. Costs `entries × bits`, or nothing if it is already there. */
  fold(options: FoldOptions): FoldTable;
}

/**
 * Declares a long history, to be read through folds.
 * Costs `length × symbolBits`, a pointer of `indexBits(length)`, and the width of each fold.
 *
 * @example
 * const history = createHistory(state, "history", { length: 640 });
 * const fold = history.fold({ length: 640, bits: 10 });
 * // in the hooks:
 * const index = lowBits(branch.pc ^ fold.get(), 10);
 * history.push(taken);
 */
export function createHistory(state: State, name: string, { length, symbolBits = 1 }: HistoryOptions): History {
  const rings = createRings(state, name, 1, length, symbolBits);
  return {
    length,
    at: (age) => rings.at(0, age),
    push: (symbol) => rings.push(0, symbol),
    fold: (options) => onlyFold(rings.fold(options.length, options.bits)),
  };
}

/**
 * Declares long histories of which the hooks choose one, by address for instance. Costs `entries` times `createHistory`.
 *
 * @example
 * const paths = createHistoryTable(state, "paths", { entries: 32, length: 2000, symbolBits: 6 });
 * const fold = paths.fold({ length: 500, bits: 20 });
 * // in the hooks:
 * const index = lowBits(branch.pc ^ fold.get(branch.pc % 32), 20);
 * paths.push(branch.pc % 32, (branch.target << 1) | +taken);
 */
export function createHistoryTable(state: State, name: string, options: HistoryTableOptions): HistoryTable {
  const { entries, length, symbolBits = 1 } = options;
  const rings = createRings(state, name, entries, length, symbolBits);
  return {
    entries,
    length,
    at: rings.at,
    push: rings.push,
    fold(foldOptions) {
      const values = rings.fold(foldOptions.length, foldOptions.bits);
      return { get: (index) => values.get(index) };
    },
  };
}

/**
 * Declares a long history with `save` and `restore`, to forget an interrupt or a call once it is over.
 * Costs twice what `createHistory` does, and a count of `indexBits(length + 1)`.
 *
 * @example
 * const history = createRestorableHistory(state, "history", { length: 100_000, symbolBits: 8 });
 * // in track:
 * if (entersKernel) history.save();
 * if (leavesKernel) history.restore();
 */
export function createRestorableHistory(state: State, name: string, options: HistoryOptions): RestorableHistory {
  const { length, symbolBits = 1 } = options;
  const rings = createRings(state, name, 1, length, symbolBits);
  const saved = state.scope(name).scope("saved");
  // Keeping only what each push overwrites makes a restore as cheap as the pushes that it undoes.
  const overwritten = saved.table("symbols", { entries: length, bits: symbolBits });
  const count = saved.register("count", { bits: indexBits(length + 1) });
  const pointer = saved.register("pointer", { bits: rings.pointers.bits });
  const folds: { live: Table; copy: Register }[] = [];

  return {
    length,
    at: (age) => rings.at(0, age),
    push(symbol) {
      if (count.get() < length) {
        overwritten.set(count.get(), rings.symbols.get(rings.pointers.get(0)));
        count.set(count.get() + 1);
      }
      rings.push(0, symbol);
    },
    fold({ length: foldLength, bits }) {
      const live = rings.fold(foldLength, bits);
      if (!folds.some((fold) => fold.live === live)) {
        folds.push({ live, copy: saved.register(`folds/${foldLength} into ${bits}`, { bits }) });
      }
      return onlyFold(live);
    },
    save() {
      count.set(0);
      pointer.set(rings.pointers.get(0));
      for (const { live, copy } of folds) copy.set(live.get(0));
    },
    restore() {
      for (let i = 0; i < count.get(); i++) rings.symbols.set((pointer.get() + i) % length, overwritten.get(i));
      count.set(0);
      rings.pointers.set(0, pointer.get());
      for (const { live, copy } of folds) live.set(0, copy.get());
    },
  };
}

function onlyFold(values: Table): Fold {
  return { get: () => values.get(0) };
}
