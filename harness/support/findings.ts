interface Kind {
  /** An error costs the entry its score. A warning does so only under `--strict`. */
  severity: "error" | "warning";
  /** A slow, busy or full machine can cause it, so a verdict that holds it is never reused. */
  machineMayBeToBlame: boolean;
}

const ERROR: Kind = { severity: "error", machineMayBeToBlame: false };
const WARNING: Kind = { severity: "warning", machineMayBeToBlame: false };
const MACHINE_ERROR: Kind = { severity: "error", machineMayBeToBlame: true };

/** Every code. Users match on them, so none may be renamed; each is in docs/findings.md or docs/warnings.md. */
export const FINDING_KINDS = {
  // The entry's folder and manifest
  "invalid-manifest": ERROR,
  "missing-predictor": ERROR,
  "unknown-track": ERROR,
  "unknown-part": ERROR,
  "part-conflict": ERROR,
  "forbidden-part": ERROR,
  "id-taken": ERROR,
  link: ERROR,
  "special-file": ERROR,
  "too-many-files": ERROR,
  "file-too-large": ERROR,
  unreadable: MACHINE_ERROR,

  // Bundling and setup
  syntax: ERROR,
  "forbidden-import": ERROR,
  "missing-import": ERROR,
  "source-too-large": ERROR,
  "compressed-too-large": ERROR,
  "no-predictor": ERROR,
  "setup-failed": ERROR,
  "setup-memory": ERROR,
  "setup-timeout": MACHINE_ERROR,
  "setup-crashed": MACHINE_ERROR,
  "bad-declaration": ERROR,
  "too-many-declarations": ERROR,
  "state-in-setup": ERROR,
  "bad-snapshot": ERROR,

  // Compiling the hooks, and counting bits
  "over-budget": ERROR,
  "undeclared-state": ERROR,
  "late-declaration": ERROR,
  "undefined-name": ERROR,
  "bad-call": ERROR,
  nondeterministic: ERROR,
  "dynamic-code": ERROR,
  unsupported: ERROR,
  "unbounded-recursion": ERROR,
  "constants-too-large": ERROR,
  "memory-limit": ERROR,
  "too-complex": ERROR,
  "compile-timeout": MACHINE_ERROR,
  "compiler-fault": ERROR,

  // Running on a trace
  "index-out-of-range": ERROR,
  "runtime-error": ERROR,
  "endless-loop": ERROR,
  "too-much-work": ERROR,
  "trace-timeout": MACHINE_ERROR,
  "simulation-crashed": MACHINE_ERROR,

  // Likely slips
  "not-a-boolean": WARNING,
  "never-equal": WARNING,
  "missing-get": WARNING,
  "not-a-number": WARNING,
  "fraction-stored": WARNING,
  "argument-count": WARNING,
  "swapped-arguments": WARNING,
  "unknown-hook": WARNING,
  "unknown-member": WARNING,
  "unused-param": WARNING,
  "constant-condition": WARNING,
  "operator-order": WARNING,
  "shift-too-far": WARNING,
  "wrong-operator": WARNING,
  "unused-value": WARNING,
  "wrapping-counter": WARNING,
  "never-read": WARNING,
  "never-written": WARNING,
  "partly-used-table": WARNING,
  "debug-only-state": WARNING,
  "constant-prediction": WARNING,
  "worse-than-guessing": WARNING,

  // A pull request
  "outside-entry": ERROR,
  "changes-rules": ERROR,
  "changes-workflow": ERROR,
  "changes-results": ERROR,
  "several-entries": ERROR,
  rename: ERROR,
  "not-owner": ERROR,
  "unknown-author": ERROR,
  "too-many-entries": ERROR,
  "bad-id": ERROR,
  "file-name": ERROR,
  "behind-base": ERROR,
  late: ERROR,
  "late-undeclared": ERROR,
  "over-graded-limit": WARNING,
  "nothing-changed": ERROR,
  "invalid-rules": ERROR,
  "no-report": MACHINE_ERROR,
} satisfies Record<string, Kind>;

export type FindingCode = keyof typeof FINDING_KINDS;

/** One reason why an entry is refused or failed, or one warning about it. */
export interface Finding {
  code: FindingCode;
  /** The cause, then the fix. May hold the entrant's text, so escape it for wherever it is shown. */
  message: string;
  /** Relative to the entry's folder, with forward slashes. */
  file: string;
  line: number;
  column?: number;
  /** The source lines around the fault, with a marker. */
  frame?: string;
}

export function isFindingCode(code: unknown): code is FindingCode {
  return typeof code === "string" && Object.hasOwn(FINDING_KINDS, code);
}

/** A code from a newer version counts too, since nothing is known of it. */
export function machineMayBeToBlame({ code }: { code: string }): boolean {
  return !isFindingCode(code) || FINDING_KINDS[code].machineMayBeToBlame;
}
