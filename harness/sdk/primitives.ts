/** A branch, as the hooks see it. Addresses are the unsigned low 32 bits, and 0 where the trace lacks them. */
export interface Branch {
  /** The address of the branch instruction. */
  readonly pc: number;
  /** Where it goes if taken. Always 0 in `predict` on a trace that records targets of taken branches only. */
  readonly target: number;
  /** The address of the next instruction. Always 0 in `predict` on a trace where it would reveal the outcome. */
  readonly fallthrough: number;
  /** Only conditional branches are predicted and scored. */
  readonly conditional: boolean;
  /** The target comes from a register or memory. Returns are indirect too. */
  readonly indirect: boolean;
  readonly call: boolean;
  readonly return: boolean;
}

/** What the harness calls for each branch, in this order. */
export interface Predictor {
  /** Says whether a conditional branch will be taken. */
  predict(branch: Branch): boolean;
  /** Learns the outcome of the conditional branch just predicted. */
  update(branch: Branch, taken: boolean): void;
  /** Sees every branch, conditional or not, last. Leave it out if you only need conditional ones. */
  track?(branch: Branch, taken: boolean): void;
}

export interface RegisterOptions {
  /** The width, from 1 to 32. */
  bits: number;
  /** Whether values read back in two's complement. Unsigned by default. */
  signed?: boolean;
  /** The value at the start of every trace; 0 by default. It must fit the width. */
  initial?: number;
}

export interface TableOptions extends Omit<RegisterOptions, "initial"> {
  /**
   * The values at the start of every trace: one for all entries (0 by default), a list, a function of the index, or
   * pseudo-random values from a seed. A list that is shorter than the table is repeated. Values that are neither
   * seeded nor a pattern of up to 16 count as ROM.
   */
  initial?: number | ArrayLike<number> | ((index: number) => number) | { seed: number; min?: number; max?: number };
  /** How many values the table holds. Any positive whole number, not only a power of two. */
  entries: number;
}

export type CountersOptions = Omit<TableOptions, "signed">;

/** One value of a fixed width. */
export interface Register {
  readonly bits: number;
  get(): number;
  /** Keeps the low bits of `value`, as a wire does. */
  set(value: number): void;
}

/** Values of one width. An index that is not a whole number below `entries` ends the run. */
export interface Table {
  readonly entries: number;
  readonly bits: number;
  get(index: number): number;
  /** Keeps the low bits of `value`, as a wire does. */
  set(index: number, value: number): void;
}

/** Signed saturating counters: with 3 bits, -4 to 3. 0 is weakly taken and -1 weakly not taken. */
export interface Counters extends Table {
  /** Whether the counter is 0 or more. */
  taken(index: number): boolean;
  /** Moves the counter one step up if `taken`, else down, and stops at the ends. */
  train(index: number, taken: boolean): void;
}

/** A value that lasts for one branch. */
export interface Scratch<Value extends number | boolean> {
  get(): Value;
  set(value: Value): void;
}

/** Signed 32-bit integers that last for one branch. */
export interface ScratchTable {
  readonly entries: number;
  get(index: number): number;
  set(index: number, value: number): void;
}

/** A total that `cbp explain` shows. The hooks cannot read it, so it costs nothing and cannot change a score. */
export interface Statistic {
  /** Adds 1, or the amount. `true` counts as 1 and `false` as 0. */
  add(amount?: number | boolean): void;
}

/**
 * Declares storage. Nothing else survives from one branch to the next, and all of it counts against the budget.
 * Declare during setup; read and write in the hooks.
 */
export interface State {
  /** Costs `entries × bits`. */
  table(name: string, options: TableOptions): Table;
  /** Costs `bits`. */
  register(name: string, options: RegisterOptions): Register;
  /** Costs `entries × bits`. */
  counters(name: string, options: CountersOptions): Counters;
  /** Free. Carries a number from `predict` to `update` and `track`, then returns to `initial`. */
  scratch(initial: number): Scratch<number>;
  /** Free. Carries a boolean from `predict` to `update` and `track`, then returns to `initial`. */
  scratch(initial: boolean): Scratch<boolean>;
  /** Free. Carries integers, such as one index per bank, through one branch, and is then zeroed. */
  scratchTable(entries: number): ScratchTable;
  /** Free. Counts something for `cbp explain`, such as how often a table provides the prediction. */
  statistic(name: string): Statistic;
  /** A `state` whose names start with `name/`. The audit gives each scope a subtotal. */
  scope(name: string): State;
}

/** The `params` of `submission.json`, with any `--param` applied. */
export type Params = Readonly<Record<string, unknown>>;

/** Declares a predictor's state and returns its hooks. It runs once, and may use standard JavaScript. */
export type Setup<P = Params> = (state: State, params: P) => Predictor;

/**
 * Makes a predictor; export the result as the default of `predictor.ts`.
 *
 * @example
 * export default definePredictor((state, { entries = 4096 }: { entries?: number }) => {
 *   const counters = state.counters("counters", { entries, bits: 2 });
 *   return {
 *     predict: (branch) => counters.taken(branch.pc % entries),
 *     update: (branch, taken) => counters.train(branch.pc % entries, taken),
 *   };
 * });
 */
export function definePredictor<P = Params>(setup: Setup<P>): Setup<P> {
  return setup;
}
