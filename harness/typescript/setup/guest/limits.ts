/** A longer array is reported by its length alone: no hook may read it. */
export const MAX_ELEMENTS = 65_536;

export const MAX_VALUES = 1_000_000;
