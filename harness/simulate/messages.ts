import type { Program } from "../compiler/program.js";
import type { Finding } from "../support/errors.js";
import type { Trace } from "../traces/trace.js";

/** All that a simulation process is ever given. */
export interface Request {
  /** Left out when it is the same as last time. */
  program?: Program;
  trace: Trace;
  seconds: number;
}

export type Verdict =
  | { type: "done"; mispredictions: number }
  | { type: "fault"; finding: Finding }
  | { type: "timeout" }
  | { type: "bad-trace"; message: string };

export type Reply = Verdict | { type: "progress"; branches: number };
