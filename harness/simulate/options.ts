import type { AuditAllOptions } from "../audit/all.js";

export interface RunOptions extends AuditAllOptions {
  /** False simulates again, and replaces the cached results. */
  cache?: boolean | undefined;
  /** Also scores entries that compile but are over budget. They stay refused. */
  overBudget?: boolean | undefined;
  /** For trouble that does not change the results, such as a full disk. */
  onWarning?: ((message: string) => void) | undefined;
}
