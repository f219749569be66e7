import type { Rules } from "../rules/index.js";
import { InputError } from "../support/errors.js";
import { type Capacity, machineCapacity } from "./scheduler.js";

export interface RunOptions {
  rules: Rules;
  /** How many audits and simulations run at once; by default one for each core. */
  jobs?: number | undefined;
  /** What they may take together; by default most of the free memory. */
  memoryBytes?: number | undefined;
  /** False simulates again, and replaces the cached results. */
  cache?: boolean | undefined;
  /** Also scores entries that compile but are over budget. They stay refused. */
  overBudget?: boolean | undefined;
  /** Stops every process. Finished results stay in the cache. */
  signal?: AbortSignal | undefined;
  /** `done` and `total` count branches. */
  onProgress?: ((done: number, total: number, label: string) => void) | undefined;
  /** For trouble that does not change the results, such as a full disk. */
  onWarning?: ((message: string) => void) | undefined;
}

/** What a Node process takes before it holds any state. */
export const PROCESS_BYTES = 100 << 20;

export function capacityOf({ jobs, memoryBytes }: RunOptions): Capacity {
  if (jobs !== undefined && !(Number.isInteger(jobs) && jobs > 0)) {
    throw new InputError(`jobs must be a whole number from 1 up, not ${jobs}.`);
  }
  const machine = machineCapacity();
  const memory = memoryBytes ?? machine.memoryBytes;
  return { jobs: Math.min(jobs ?? machine.jobs, Math.ceil(memory / PROCESS_BYTES) || 1), memoryBytes: memory };
}

export function auditBytes(rules: Rules): number {
  return PROCESS_BYTES + rules.limits.setupMegabytes * 2 ** 20;
}
