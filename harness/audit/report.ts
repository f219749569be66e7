import type { Program } from "../compiler/program.js";
import type { Finding } from "../support/errors.js";

/** One line of the storage table. Scopes are part of the name, as in `tage/bank3/tags`. */
export interface Structure {
  name: string;
  entries: number;
  bits: number;
}

export interface Audit {
  ok: boolean;
  /** Declared state plus the ROM beyond its allowance; 0 if setup failed. */
  bits: number;
  /** The track's limit with its allowance; null for no limit. */
  limit: number | null;
  structures: Structure[];
  /** The constants that the hooks read, and how many of their bits are in `bits`. */
  rom: { bits: number; charged: number };
  findings: Finding[];
  /** There whenever the entry compiled, even if it is over budget. */
  program?: Program;
}
