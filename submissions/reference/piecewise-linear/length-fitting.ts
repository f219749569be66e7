import type { Counters, State } from "cbp-harness/sdk";

/** How many weights of each kind go into a prediction, and the sums between which a right one still trains. */
export interface Shape {
  global: number;
  local: number;
  extraBiases: number;
  repeatedGlobal: number;
  invertedBiases: number;
  lowerTheta: number;
  upperTheta: number;
}

const INITIAL = 0;
const HIGH = 1;
const LOW = 2;
/** The three columns of the paper's Table 1. */
const SHAPES: readonly Shape[] = [
  { global: 30, local: 4, extraBiases: 6, repeatedGlobal: 5, invertedBiases: 8, lowerTheta: -70, upperTheta: 70 },
  { global: 48, local: 16, extraBiases: 2, repeatedGlobal: 7, invertedBiases: 4, lowerTheta: -136, upperTheta: 139 },
  { global: 18, local: 1, extraBiases: 7, repeatedGlobal: 4, invertedBiases: 9, lowerTheta: -46, upperTheta: 50 },
];
export const LONGEST_GLOBAL = SHAPES[HIGH].global;
export const LONGEST_LOCAL = SHAPES[HIGH].local;

const TRIAL_BRANCHES = 300_000;
/** More bias weights in use than this means a program whose branches would crowd each other out of long histories. */
const CROWDED = 300;

export interface LengthFitting {
  shape(): Shape;
  /** Counts one conditional branch. */
  advance(): void;
}

/** Starts with middling history lengths, then settles once on long or short ones by the size of the program. */
export function createLengthFitting(state: State, biases: Counters): LengthFitting {
  const column = state.register("column", { bits: 2, initial: INITIAL });
  const branches = state.register("branches", { bits: 19 });

  function biasesInUse(): number {
    let count = 0;
    for (let i = 0; i < biases.entries; i++) if (Math.abs(biases.get(i)) > 2) count++;
    return count;
  }

  return {
    shape: () => SHAPES[column.get()],
    advance() {
      if (column.get() !== INITIAL) return;
      branches.set(branches.get() + 1);
      if (branches.get() === TRIAL_BRANCHES) column.set(biasesInUse() > CROWDED ? LOW : HIGH);
    },
  };
}
