import { lowBits } from "./bits.js";
import { requireWhole } from "./options.js";
import type { State, Table } from "./primitives.js";

export interface ShiftRegisterOptions {
  /** The width: 1 or more, and not limited to 32. */
  bits: number;
  /** How many places each push shifts, from 1 to 31; 1 by default. */
  shift?: number;
}

export interface LocalHistoriesOptions extends ShiftRegisterOptions {
  /** How many histories there are. An address uses the one at `address mod entries`. */
  entries: number;
}

/** A history read as a number. Bit 0 is the newest. */
export interface ShiftRegister {
  readonly bits: number;
  /** The whole register, or its newest 32 bits if it is wider. */
  get(): number;
  /** `count` bits (0 to 32) from bit `from` up. Bits past the register's width are 0. */
  slice(from: number, count: number): number;
  /** Shifts left and XORs in `value`: an outcome, or any number of address bits. */
  push(value: boolean | number): void;
}

/** Shift registers chosen by address, or by any 32-bit hash of one. Bit 0 is the newest. */
export interface LocalHistories {
  readonly entries: number;
  readonly bits: number;
  /** The whole history, or its newest 32 bits if it is wider. */
  get(address: number): number;
  /** `count` bits (0 to 32) from bit `from` up. Bits past the history's width are 0. */
  slice(address: number, from: number, count: number): number;
  /** Shifts left and XORs in `value`: an outcome, or any number of address bits. */
  push(address: number, value: boolean | number): void;
}

/**
 * Declares a global or path history that is read as a number. Costs `bits`.
 * A push takes a step per 32 bits, so for hundreds of branches use `createHistory` and its folds.
 *
 * @example
 * const history = createShiftRegister(state, "history", { bits: 64 });
 * // in the hooks:
 * const index = lowBits(branch.pc ^ history.slice(0, 12) ^ history.slice(52, 12), 12);
 * history.push(taken);
 */
export function createShiftRegister(state: State, name: string, options: ShiftRegisterOptions): ShiftRegister {
  const only = createLocalHistories(state, name, { ...options, entries: 1 });
  return {
    bits: only.bits,
    get: () => only.get(0),
    slice: (from, count) => only.slice(0, from, count),
    push: (value) => only.push(0, value),
  };
}

/**
 * Declares per-address histories. Costs `entries × bits`.
 *
 * @example
 * const local = createLocalHistories(state, "local", { entries: 1024, bits: 10 });
 * // in the hooks:
 * counters.train(local.get(branch.pc), taken);
 * local.push(branch.pc, taken);
 */
export function createLocalHistories(state: State, name: string, options: LocalHistoriesOptions): LocalHistories {
  const { entries, bits, shift = 1 } = options;
  requireWhole(name, "entries", entries, 1);
  requireWhole(name, "bits", bits, 1);
  requireWhole(name, "shift", shift, 1, 31);

  const words: Table[] = [];
  for (let from = 0; from < bits; from += 32) {
    const width = Math.min(32, bits - from);
    const label = bits <= 32 ? name : `${name}/bits ${from}-${from + width - 1}`;
    words.push(state.table(label, { entries, bits: width }));
  }
  const rowOf = (address: number): number => (address >>> 0) % entries;
  const wordAt = (row: number, word: number): number => (word < words.length ? words[word].get(row) : 0);

  return {
    entries,
    bits,
    get: (address) => words[0].get(rowOf(address)),
    slice(address, from, count) {
      const row = rowOf(address);
      const offset = from & 31;
      const low = wordAt(row, from >> 5) >>> offset;
      const high = offset > 0 && offset + count > 32 ? wordAt(row, (from >> 5) + 1) << (32 - offset) : 0;
      return lowBits(low | high, count);
    },
    push(address, value) {
      const row = rowOf(address);
      let carry = +value | 0;
      for (const word of words) {
        const before = word.get(row);
        word.set(row, (before << shift) ^ carry);
        carry = before >>> (32 - shift);
      }
    },
  };
}
