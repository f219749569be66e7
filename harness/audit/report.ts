import type { Program } from "../program/program.js";
import type { Observing } from "../program/reports.js";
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
  /** The constants that reach the compiled hooks, and how many of their bits are in `bits`. */
  rom: { bits: number; charged: number };
  /** The minified source with its params, compressed; 0 bytes if setup failed. */
  compressed: { bytes: number; limit: number | null };
  findings: Finding[];
  /** Likely slips. They do not keep the entry from being scored. */
  warnings: Finding[];
  /** There whenever the entry compiled, even if it is over budget. */
  program?: Program;
}

/** What an entry is held to. */
export interface AuditSettings {
  limits: Limits;
  /** The track's limit in bits; null for none. */
  limit: number | null;
  /** The track's limit on operations for each branch; null for none. */
  workLimit: number | null;
  /** Compile a slower program for the analyses. */
  observe?: Observing;
  /** For `--debug` alone, whose results are never stored: allow plain variables that no prediction depends on. */
  allowStrays?: boolean | undefined;
}

/** The audit of an entry that failed before its storage could be counted. */
export function refusal(finding: Finding, limit: number | null): Audit {
  return {
    ok: false,
    bits: 0,
    limit,
    structures: [],
    rom: { bits: 0, charged: 0 },
    compressed: { bytes: 0, limit: null },
    findings: [finding],
    warnings: [],
  };
}

/** An audit as plain data, without the compiled program. */
export type AuditReport = Omit<Audit, "program">;

/** What `--strict` makes of an audit or a result: its warnings become findings too, and refuse it. */
export function refuseIfWarned<Checked extends Pick<Audit, "ok" | "findings" | "warnings">>(checked: Checked): Checked {
  if (checked.warnings.length === 0) return checked;
  const findings = [...checked.findings, ...checked.warnings];
  return { ...checked, ok: false, findings, ...("status" in checked && checked.ok && { status: "refused" }) };
}
