// The setup sandbox loads this file too, so it imports nothing.

export type DeclarationKind = "table" | "register" | "counters" | "scratch" | "scratchTable" | "statistic";

/** A starting value for each entry: a list that repeats until the table is full, or pseudo-random values in a range. */
export type Fill = { values: number[] } | { seed: number; min: number; max: number };

export interface Declaration {
  kind: DeclarationKind;
  name: string;
  entries: number;
  bits: number;
  signed: boolean;
  initial: number | boolean;
  /** Takes the place of `initial`. */
  fill?: Fill | undefined;
}

export const MAX_ENTRIES = 2 ** 31 - 1;

export const MAX_SCRATCH_ENTRIES = 65_536;

export const MAX_FILL_VALUES = 2 ** 20;
export const MAX_NAME_LENGTH = 400;

export function valueRange({ bits, signed }: { bits: number; signed: boolean }): [number, number] {
  return signed ? [-(2 ** (bits - 1)), 2 ** (bits - 1) - 1] : [0, 2 ** bits - 1];
}

export function isScratch({ kind }: Pick<Declaration, "kind">): boolean {
  return kind === "scratch" || kind === "scratchTable";
}

export type Values = Int8Array | Uint8Array | Int16Array | Uint16Array | Int32Array | Uint32Array;

/** Whether it lasts from one branch to the next, and so costs bits. */
export function isStored({ kind }: Pick<Declaration, "kind">): boolean {
  return kind === "table" || kind === "register" || kind === "counters";
}

/** Bytes per entry. */
export function strideOf(bits: number): 1 | 2 | 4 {
  return bits <= 8 ? 1 : bits <= 16 ? 2 : 4;
}

export function arrayTypeOf(shape: {
  bits: number;
  signed: boolean;
}): new (
  buffer: ArrayBuffer,
  offset?: number,
  length?: number,
) => Values {
  const types = shape.signed ? [Int8Array, Int16Array, Int32Array] : [Uint8Array, Uint16Array, Uint32Array];
  return types[strideOf(shape.bits) >> 1];
}

export function indexMessage(name: string, entries: number, index: number): string {
  return `Index ${index} is out of range for "${name}". Reduce it to a whole number from 0 to ${entries - 1}, with a mask or \`>>> 0\` and \`%\`.`;
}
