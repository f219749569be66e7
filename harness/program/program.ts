import type { Finding } from "../support/findings.js";
import type { Block, Concealment } from "../traces/block.js";
import type { Fill } from "./declarations.js";
import type { Meter } from "./meter.js";

/** Where one declared structure lies in a program's memory. */
export interface Placement {
  name: string;
  entries: number;
  bits: number;
  signed: boolean;
  initial: number;
  fill?: Fill | undefined;
  address: number;
  /** Bytes per entry. */
  stride: number;
}

/** A compiled predictor. Plain data, so it can be sent to another process with advanced serialisation. */
export interface Program {
  wasm: Uint8Array;
  /** What one simulation of it allocates, for the scheduler. */
  memoryBytes: number;
  /** Operations per branch, roughly: a measure of cost that is the same on every machine. */
  cost: number;
  structures: Placement[];
  scratchTables: Placement[];
  /** What to report when the program stops itself, by fault number. */
  faults: Finding[];
  /** Missing if there is no limit on work, or if no branch can pass it. */
  meter?: Meter | undefined;
  /** The name of each statistic, by its declaration's number. */
  statistics: [declaration: number, name: string][];
  /** Whether it records each prediction and each entry touched. */
  observes: boolean;
  /** How far each structure's record of touched entries lies from the structure; 0 unless compiled to observe. */
  shadowOffset: number;
}

/** One predictor's state on one trace. The compiled and the `--debug` paths both offer this. */
export interface Machine {
  /**
   * Runs a block and returns its mispredictions. Throws an `EntryError` if the predictor fails.
   * An observing machine fills `predictions` with 0 or 1 at the position of each conditional branch in `block.ids`.
   */
  run(block: Block, concealment: Concealment, predictions?: Uint8Array): number;
  /** The contents of each declared structure, in order of declaration. */
  contents(): { name: string; values: ArrayLike<number> }[];
}

/** One entry of state that the hooks read, before or after they made the prediction. */
export interface Read {
  name: string;
  /** Null for a register. */
  index: number | null;
  value: number;
  hook: "predict" | "update";
}

export interface CompiledMachine extends Machine {
  /** What the hooks have added to each statistic. Needs a program compiled to observe. */
  statistics(): { name: string; total: number }[];
  /** Runs a block of one branch, and says what it read. Needs a program compiled to follow. */
  follow(block: Block, concealment: Concealment): { prediction: boolean; reads: Read[] };
  /** How many entries of each structure were ever read or written. Needs a program compiled to observe. */
  usage(): { name: string; entries: number; bits: number; touched: number }[];
}
