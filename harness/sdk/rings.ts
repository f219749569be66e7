import { indexBits } from "./bits.js";
import { requireWhole } from "./options.js";
import type { State, Table } from "./primitives.js";

/** What every kind of long history is made of: `entries` ring buffers of exactly `length` symbols, and their folds. */
export interface Rings {
  readonly symbols: Table;
  /** Where each ring's oldest symbol is, which the next push overwrites. */
  readonly pointers: Table;
  at(ring: number, age: number): number;
  push(ring: number, symbol: boolean | number): void;
  /** The fold's value for each ring. Asking for the same fold again gives the same table. */
  fold(length: number, bits: number): Table;
}

/** The folds of one length, which all lose the same symbol on a push. */
interface Tap {
  length: number;
  folds: RunningFold[];
}

interface RunningFold {
  values: Table;
  /** How far a symbol has been rotated when it leaves. */
  rotation: number;
  /** The right shift that gives the part of that symbol which wrapped round. */
  wrap: number;
}

export function createRings(state: State, name: string, entries: number, length: number, symbolBits: number): Rings {
  requireWhole(name, "entries", entries, 1);
  requireWhole(name, "length", length, 1);
  requireWhole(name, "symbolBits", symbolBits, 1, 8);
  const scope = state.scope(name);
  const symbols = scope.table("symbols", { entries: entries * length, bits: symbolBits });
  const pointers = scope.table("pointer", { entries, bits: Math.max(1, indexBits(length)) });
  const declared = new Map<string, Table>();
  const taps: Tap[] = [];
  const badAge = `an age in "${name}" must be a whole number from 0 to ${length - 1}`;

  /** The symbol from `pushes` pushes ago, 1 to `length`. It wraps without a jump, which the host would mispredict. */
  function before(ring: number, pointer: number, pushes: number): number {
    const position = (pointer - pushes) | 0;
    return symbols.get(ring * length + position + ((position >> 31) & length));
  }

  function advance({ values, rotation, wrap }: RunningFold, ring: number, entering: number, leaving: number): void {
    const value = values.get(ring);
    const aged = (value << 1) ^ (value >>> (values.bits - 1));
    const left = symbolBits === 1 ? leaving << rotation : (leaving << rotation) ^ (leaving >>> wrap);
    values.set(ring, aged ^ entering ^ left);
  }

  function declareFold(label: string, foldLength: number, bits: number): Table {
    const values = scope.table(label, { entries, bits });
    declared.set(label, values);
    if (foldLength === 0) return values;
    const rotation = foldLength % bits;
    const fold = { values, rotation, wrap: Math.min(bits - rotation, 31) };
    const tap = taps.find((other) => other.length === foldLength);
    if (tap) tap.folds.push(fold);
    else taps.push({ length: foldLength, folds: [fold] });
    return values;
  }

  return {
    symbols,
    pointers,
    at(ring, age) {
      // Unchecked, an age past the end would wrap round to a newer symbol.
      if (age < 0 || age >= length || (age | 0) !== age) throw new RangeError(badAge);
      return before(ring, pointers.get(ring), age + 1);
    },
    push(ring, symbol) {
      const entering = +symbol & ((1 << symbolBits) - 1);
      const pointer = pointers.get(ring);
      for (const tap of taps) {
        const leaving = before(ring, pointer, tap.length);
        for (const fold of tap.folds) advance(fold, ring, entering, leaving);
      }
      symbols.set(ring * length + pointer, entering);
      pointers.set(ring, pointer === length - 1 ? 0 : pointer + 1);
    },
    fold(foldLength, bits) {
      requireWhole(name, "a fold's length", foldLength, 0, length);
      requireWhole(name, "a fold's bits", bits, symbolBits, 32);
      const label = `folds/${foldLength} into ${bits}`;
      return declared.get(label) ?? declareFold(label, foldLength, bits);
    },
  };
}
