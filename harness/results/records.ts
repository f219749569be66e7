import { readFileSync } from "node:fs";
import { join } from "node:path";
import type { AuditReport } from "../audit/report.js";
import { storageSummary } from "../audit/storage/summary.js";
import { entryLimit, entryProblem, entryWorkLimit } from "../entries/eligibility.js";
import type { Entry } from "../entries/entry.js";
import type { Rules } from "../rules/index.js";
import { keepsWithin, SCORING_VERSION } from "../simulate/result-cache.js";
import { canonicalJson, sha256 } from "../support/digest.js";
import { shortened } from "../support/escape.js";
import type { Finding } from "../support/findings.js";
import { machineMayBeToBlame } from "../support/findings.js";
import { packageRoot } from "../support/paths.js";
import { STORED_VERSION, type StoredEntry } from "./stored-format.js";

const MOST_FINDINGS = 10;
const LONGEST_MESSAGE = 1000;

/** What the audit and the simulation said. The rest of a record comes from the entry's manifest. */
export type Verdict = Pick<StoredEntry, "status" | "findings" | "bits" | "storage" | "mispredictions" | "workLimit">;

let harnessVersion: string | undefined;

/** A newer harness may accept what this one refuses, so a verdict without a score lasts for one version. */
function limitsDigest(entry: Entry, rules: Rules, status: StoredEntry["status"]): string {
  harnessVersion ??= JSON.parse(readFileSync(join(packageRoot, "package.json"), "utf8")).version;
  const refusedBy = status === "scored" ? null : [harnessVersion, entryWorkLimit(entry, rules)];
  return sha256(canonicalJson([entryLimit(entry, rules), rules.limits, refusedBy])).slice(0, 16);
}

/** Whether the record's counts are those of this source. */
export function sameSource(record: StoredEntry, entry: Entry): boolean {
  return record.digest === entry.digest && record.scoring === SCORING_VERSION;
}

/** Version 0.1 reported the compiler's time limit under the code of its limit on work. */
function isMachineFault(finding: StoredEntry["findings"][number]): boolean {
  return machineMayBeToBlame(finding) || finding.message.startsWith("Compiling took over");
}

/** Whether the record's counts would also be reached under the limit on work of the entry's track. */
export function countsStand(record: StoredEntry, entry: Entry, rules: Rules): boolean {
  return (
    record.status === "scored" &&
    sameSource(record, entry) &&
    keepsWithin(record.workLimit, entryWorkLimit(entry, rules))
  );
}

/** Whether auditing and simulating the entry again would say the same. */
export function stillHolds(record: StoredEntry, entry: Entry, rules: Rules): boolean {
  if (record.findings.some(isMachineFault)) return false;
  return (
    !entryProblem(entry, rules) &&
    (record.status === "scored" ? countsStand(record, entry, rules) : sameSource(record, entry)) &&
    record.limits === limitsDigest(entry, rules, record.status)
  );
}

/** Counts make it `scored`; without them an entry that passed the audit has `failed`. */
export function verdictOf(audit: AuditReport, mispredictions: number[], findings: Finding[] = audit.findings): Verdict {
  return {
    status: !audit.ok ? "refused" : mispredictions.length > 0 ? "scored" : "failed",
    findings: findings
      .slice(0, MOST_FINDINGS)
      .map(({ code, message, file, line }) => ({ code, message: shortened(message, LONGEST_MESSAGE), file, line })),
    // Absurd declarations can add up to more than a JSON number holds exactly.
    bits: Math.min(audit.bits, Number.MAX_SAFE_INTEGER),
    storage: Number.isSafeInteger(audit.bits) ? storageSummary(audit) : [],
    mispredictions,
  };
}

export function recordOf(entry: Entry, verdict: Verdict, rules: Rules, set: string): StoredEntry {
  const { name, authors, description, track } = entry.manifest;
  const { status, findings, bits, storage, mispredictions } = verdict;
  const workLimit = verdict.workLimit ?? entryWorkLimit(entry, rules) ?? undefined;
  return {
    version: STORED_VERSION,
    ...{ id: entry.id, kind: entry.kind, name, authors, description, track, params: entry.source.params },
    ...{ digest: entry.digest, scoring: SCORING_VERSION, set },
    // A problem in the folder or manifest is not in the digest, so its verdict must never be reused.
    limits: entryProblem(entry, rules) ? undefined : limitsDigest(entry, rules, status),
    ...{ workLimit, status, findings, bits, storage, mispredictions },
  };
}
