import { clamp, geometricLengths, type State } from "cbp-harness/sdk";
import { createGlobalGehl } from "./gehl/global-gehl.js";
import type { Histories } from "./histories.js";

const LENGTHS = [0, ...geometricLengths({ shortest: 1, longest: 400, count: 96, gap: 2 })];

export interface Gehl {
  predict(pc: number): boolean;
  update(taken: boolean): void;
}

/** The main predictor (section 1.3): the sign of the sum of 97 counters, trained as a perceptron is. */
export function createGehl(state: State, { global, path }: Histories): Gehl {
  const tables = createGlobalGehl(state, {
    lengths: LENGTHS,
    firstTable: 0,
    indexBits: 23,
    history: global,
    path,
    doubleStepBelow: 15,
  });
  const threshold = state.register("threshold", { bits: 15, initial: 193 });
  const balance = state.register("balance", { bits: 8, signed: true });
  const sum = state.scratch(0);
  const prediction = () => sum.get() >= 0;

  /** Moves the threshold toward the point where misses and unsure hits are equally common. */
  function fitThreshold(missed: boolean): void {
    const step = missed ? 1 : -1;
    const next = balance.get() + step;
    const overflows = next > 127 || next < -128;
    if (overflows) threshold.set(clamp(threshold.get() + 2 * step, 1, 2 ** 15 - 1));
    balance.set(overflows ? 0 : next);
  }

  return {
    predict(pc) {
      sum.set(tables.sum(pc));
      return prediction();
    },

    update(taken) {
      const missed = prediction() !== taken;
      if (!missed && Math.abs(sum.get()) > threshold.get()) return;
      tables.train(taken);
      fitThreshold(missed);
    },
  };
}
