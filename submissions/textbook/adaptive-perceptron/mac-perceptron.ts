import type { State } from "cbp-harness/sdk";
import { createInformation, type Nibble, Source, WORKLOADS } from "./information.js";

/** A row has one weight for each value of its four input bits. */
const COLUMNS = 16;
/** MUX2's first setting: pass on what MUX1 chose. */
const PROFILED = 0;

export interface MacOptions {
  rows: readonly number[];
  biasWeights: number;
  localHistories: number;
  threshold: number;
}

export interface MacPerceptron {
  predict(pc: number): boolean;
  train(pc: number, taken: boolean): void;
  /** Correlation-directed adaptation of the rows that gave the last prediction. */
  adapt(pc: number): void;
  push(pc: number, taken: boolean): void;
}

export function createMacPerceptron(state: State, options: MacOptions, workload: () => number): MacPerceptron {
  const { biasWeights, threshold } = options;
  const information = createInformation(state, options.rows.length, options.localHistories);
  const w0 = state.counters("w0", { entries: biasWeights, bits: 8 });
  const tables = options.rows.map((rows, i) => ({
    weights: state.counters(`weights ${i + 1}`, { entries: rows * COLUMNS, bits: 6 }),
    controls: state.table(`MUX2 controls ${i + 1}`, { entries: rows, bits: 2, initial: PROFILED }),
    // Skewing: each table has its own hash, so two branches seldom share more than one row.
    row: (pc: number): number => ((pc ^ (pc >>> (i + 2))) >>> 0) % rows,
    profiled: WORKLOADS.map((_, kind) => information.profiled(i, kind)),
    spare: [Source.Global, Source.Local, Source.Address].map((source) => information.spare(i, source)),
  }));
  const slots = state.scratchTable(tables.length);
  const output = state.scratch(0);

  function inputOf(table: number, pc: number): Nibble {
    const { controls, row, profiled, spare } = tables[table];
    const control = controls.get(row(pc));
    return control === PROFILED ? profiled[workload()] : spare[control - 1];
  }

  /** The more an input says about the outcome, the further its weights have moved from 0. */
  function correlation(table: number, pc: number): number {
    const { weights, row } = tables[table];
    let sum = 0;
    for (let column = 0; column < COLUMNS; column++) sum += Math.abs(weights.get(row(pc) * COLUMNS + column));
    return sum;
  }

  return {
    predict(pc) {
      let y = w0.get(pc % biasWeights);
      tables.forEach(({ weights, row }, i) => {
        slots.set(i, row(pc) * COLUMNS + information.read(inputOf(i, pc), pc));
        y += weights.get(slots.get(i));
      });
      output.set(y);
      return y >= 0;
    },
    train(pc, taken) {
      const y = output.get();
      const missed = taken ? y < 0 : y >= 0;
      if (!missed && Math.abs(y) > threshold) return;
      w0.train(pc % biasWeights, taken);
      for (let i = 0; i < tables.length; i++) tables[i].weights.train(slots.get(i), taken);
    },
    adapt(pc) {
      let strongest = 0;
      let weakest = 0;
      for (let i = 1; i < tables.length; i++) {
        if (correlation(i, pc) > correlation(strongest, pc)) strongest = i;
        if (correlation(i, pc) <= correlation(weakest, pc)) weakest = i;
      }
      const { controls, row } = tables[weakest];
      controls.set(row(pc), inputOf(strongest, pc).source);
    },
    push: information.push,
  };
}
