import type { Program } from "../program/program.js";
import type { Limits } from "../rules/limits.js";
import type { Finding } from "../support/findings.js";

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

/** What an entry is held to. */
export interface AuditSettings {
  limits: Limits;
  /** The track's limit in bits; null for none. */
  limit: number | null;
  /** Compile a slower program that records each prediction and each entry touched. */
  observe?: boolean;
}

/** The audit of an entry that failed before its storage could be counted. */
export function refusal(finding: Finding, limit: number | null): Audit {
  return { ok: false, bits: 0, limit, structures: [], rom: { bits: 0, charged: 0 }, findings: [finding] };
}

/** An audit as plain data, without the compiled program. */
export type AuditReport = Omit<Audit, "program">;
