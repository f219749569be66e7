import type { Program } from "../../program/program.js";
import type { Finding } from "../../support/findings.js";
import type { Trace } from "../../traces/trace.js";

/** All that a simulation process is ever given. */
export interface Request {
  /** Left out for work that needs none. */
  program?: Program | "same as before";
  trace: Trace;
  seconds: number;
  /** Plain data for the script, if it can do more than one thing. */
  details?: unknown;
}

export type Answer<Value> =
  | { type: "done"; value: Value }
  | { type: "fault"; finding: Finding }
  | { type: "timeout" }
  | { type: "bad-trace"; message: string };

export type Reply<Value> = Answer<Value> | { type: "progress"; branches: number };
