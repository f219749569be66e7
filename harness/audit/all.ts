import type { Entry } from "../entries/entry.js";
import type { Rules } from "../rules/schema.js";
import { capacityOf, PROCESS_BYTES, schedule } from "../support/scheduler.js";
import { auditAndCompile } from "./audit.js";
import type { AuditReport } from "./report.js";

export interface AuditAllOptions {
  rules: Rules;
  /** How many audits and simulations run at once; by default one for each core. */
  jobs?: number | undefined;
  /** What they may take together; by default most of the free memory. */
  memoryBytes?: number | undefined;
  /** True reads and fills the cache of programs, and false only fills it. By default it is left alone. */
  cache?: boolean | undefined;
  /** Stops every process. Finished results stay in the cache. */
  signal?: AbortSignal | undefined;
  /** In a run, `done` and `total` count branches. */
  onProgress?: ((done: number, total: number, label: string) => void) | undefined;
}

export interface CostedAudit {
  audit: AuditReport;
  /** Operations per branch; 0 for an entry that is refused. */
  cost: number;
}

/** The memory that one audit may take. */
export function auditBytes(rules: Rules): number {
  return PROCESS_BYTES + rules.limits.setupMegabytes * 2 ** 20;
}

/** Audits in parallel. */
export async function auditAll(entries: readonly Entry[], options: AuditAllOptions): Promise<CostedAudit[]> {
  const { rules, cache, signal, onProgress } = options;
  const audits: CostedAudit[] = [];
  let done = 0;
  const tasks = entries.map((entry, i) => ({
    memoryBytes: auditBytes(rules),
    async run() {
      signal?.throwIfAborted();
      onProgress?.(done, entries.length, `auditing ${entry.id}`);
      const { program, ...audit } = await auditAndCompile(entry, rules, {
        cache: cache === undefined ? undefined : cache ? "use" : "refill",
      });
      audits[i] = { audit, cost: audit.ok && program ? program.cost : 0 };
      done++;
      return undefined;
    },
  }));
  await schedule(tasks, capacityOf(options));
  signal?.throwIfAborted();
  return audits;
}
