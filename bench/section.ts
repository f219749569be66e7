import type { Trace, TraceSet } from "../harness/traces/index.js";
import type { Runner } from "./runner.js";

export interface Context {
  /** What names the set on a command line, and the set itself, converted. */
  spec: string;
  set: TraceSet;
  /** The shortest trace of each category, for what would take too long on all. */
  sample: Trace[];
  /** A folder with a subfolder of traces for each format. */
  formats: string | undefined;
  /** The only entries to measure, if any are named. */
  entries: string[] | undefined;
  /** Small inputs: enough to tune by, or to see that a section works. */
  quick: boolean;
  /** How often to repeat what is short, keeping the best. */
  rounds: number;
  /** Removed at the end. */
  scratch: string;
  runner: Runner;
  signal: AbortSignal;
}

export interface Row {
  label: string;
  /** Absent if it could not be measured; `note` then says why. */
  value?: number;
  unit: string;

  note?: string;
}

/** Throws if the harness gives a wrong answer.  */
export type Section = (context: Context) => AsyncIterable<Row>;
