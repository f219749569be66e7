import { auditEntry } from "../entries/audit.js";
import type { Entry } from "../entries/entry.js";
import { auditOnce } from "./audit-cache.js";
import { auditBytes, capacityOf, type RunOptions } from "./options.js";
import type { AuditReport } from "./result.js";
import { schedule } from "./scheduler.js";

export interface CostedAudit {
  audit: AuditReport;
  /** Operations per branch; 0 for an entry that is refused. */
  cost: number;
}

/** Audits in parallel. It touches the cache only if `cache` is given: true reads and fills it, false only fills it. */
export async function auditAll(entries: readonly Entry[], options: RunOptions): Promise<CostedAudit[]> {
  const { rules, cache, signal, onProgress } = options;
  const audits: CostedAudit[] = [];
  let done = 0;
  const tasks = entries.map((entry, i) => ({
    memoryBytes: auditBytes(rules),
    async run() {
      signal?.throwIfAborted();
      onProgress?.(done, entries.length, `auditing ${entry.id}`);
      const { program, ...audit } = await (cache === undefined
        ? auditEntry(entry, rules)
        : auditOnce(entry, rules, cache));
      audits[i] = { audit, cost: audit.ok && program ? program.cost : 0 };
      done++;
      return undefined;
    },
  }));
  await schedule(tasks, capacityOf(options));
  signal?.throwIfAborted();
  return audits;
}
