/** Bits of a branch record's fourth word. A return is also indirect. */
export const TAKEN = 1;
export const CONDITIONAL = 2;
export const INDIRECT = 4;
export const CALL = 8;
export const RETURN = 16;

/** A record is pc, target, fallthrough and flags. */
export const RECORD_WORDS = 4;
export const MAX_BLOCK_RECORDS = 1 << 16;
export const MAX_BLOCK_BRANCHES = 1 << 20;

/** A stretch of a trace: its distinct branch records, and the order in which they ran. */
export interface Block {
  records: Uint32Array;
  /** One index into `records` per executed branch. */
  ids: Uint16Array;
}

/** The fields that would give the outcome away on this trace, and so read 0 in `predict`. */
export interface Concealment {
  target: boolean;
  fallthrough: boolean;
}
