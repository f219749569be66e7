import type { Competition } from "../../rules/index.js";
import type { RunOptions } from "../../simulate/options.js";
import type { Finding } from "../../support/findings.js";
import type { TraceSet } from "../../traces/trace.js";
import type { Branch } from "./branch.js";
import type { Registered } from "./ownership.js";
import type { CheckReport } from "./report.js";
import type { Sending } from "./timing.js";

export interface CheckOptions extends Sending {
  run: RunOptions;
  /** Called only once everything else has passed, with the base's traces. Without it there is no score. */
  openPublicSet?: ((competition: Competition) => Promise<TraceSet>) | undefined;
  /** Warnings refuse the entry too. */
  strict?: boolean | undefined;
}

export interface CheckContext extends CheckOptions {
  branch: Branch;
  /** The competition as the base has it. */
  base: Competition;
  /** The base's entries. */
  registered: Registered[];
}

export interface PartialReport extends Partial<Pick<CheckReport, "id" | "notes" | "entry" | "preview" | "grade">> {
  kind: CheckReport["kind"];
  findings: Finding[];
  warnings?: Finding[];
}
