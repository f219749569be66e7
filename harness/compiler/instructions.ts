// What the emitter writes, the verifier checks and the assembler encodes.

export const I32 = 0x7f;
export const I64 = 0x7e;
export const F64 = 0x7c;
export const V128 = 0x7b;
export type Type = typeof I32 | typeof I64 | typeof F64;

/**
 * A WebAssembly instruction under its usual name, or one of these, which are the step's only ways to the frame around it.
 * A load's or store's argument is its offset, and `call`'s a position in LIBRARY.
 *
 * - `input.pc`, `input.target`, `input.fallthrough`, `input.visibleTarget`, `input.visibleFallthrough`, `input.flag <bit>`
 * - `score` takes the prediction, and `fault <number>` an index and an address, with which it ends the run
 * - `report <what>` tells the host three numbers, and is allowed only in a program that observes
 * - `clear <bytes>` zeroes scratch, and `register.get|set <address>` reach a register that is kept out of memory
 * - `spend <operations> <account>` books work, and `repeat <fault>` starts the innermost loop's next trip
 */
export interface StepInstruction {
  op: string;
  args: number[];
  /** The statement that it came from, for the verifier's complaints. */
  source?: object | undefined;
}

export interface ConstantTable {
  address: number;
  bytes: Uint8Array;
}

/** The code for one branch. */
export interface EmittedStep {
  instructions: StepInstruction[];
  /** The type of each local. All are 0 at the start of a branch. */
  locals: number[];
  /** The addresses of the registers that are kept out of memory. */
  registers: number[];
  /** They lie end to end after the state. */
  constants: ConstantTable[];
}
