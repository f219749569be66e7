import { clamp, createShiftRegister, foldBits, rotateLeft, type ShiftRegister, type State } from "cbp-harness/sdk";

/** What one step of a four-bit counter adds to the sum, and so the unit of the threshold. */
const STEP = 10;

export interface GehlOptions {
  indexBits: number;
  lengths: readonly number[];
  pathBits: number;
}

export interface Gehl {
  predict(pc: number): boolean;
  train(taken: boolean): void;
  /** Adds any branch, conditional or not, to the histories. */
  track(pc: number, taken: boolean): void;
}

/** The newest `length` bits of a register, cut into groups of `width` and XORed together. */
function rollOver(register: ShiftRegister, length: number, width: number): number {
  let folded = 0;
  for (let from = 0; from < length; from += width) folded ^= register.slice(from, Math.min(width, length - from));
  return folded;
}

/** Tables read with ever longer histories, whose counters add up to the prediction. */
export function createGehl(state: State, { indexBits, lengths, pathBits }: GehlOptions): Gehl {
  const history = createShiftRegister(state, "history", { bits: Math.max(1, ...lengths) });
  const path = createShiftRegister(state, "path", { bits: pathBits });
  const threshold = state.register("threshold", { bits: 7, initial: lengths.length });
  const balance = state.register("threshold balance", { bits: 7, signed: true });

  const tables = lengths.map((length, i) => {
    // Halving T1 pays for the wider counters of T0 and T1, and for the loop predictor.
    const width = i === 1 ? indexBits - 1 : indexBits;
    const pathLength = Math.min(length, pathBits);
    return {
      counters: state.counters(`T${i}`, { entries: 2 ** width, bits: i < 2 ? 5 : 4 }),
      // Equation 2 divides each counter by its width: in twentieths, 4 for five bits and 5 for four.
      weight: i < 2 ? 4 : 5,
      // The same as rolling over one long string of the path, the history and the address.
      slot: (pc: number): number =>
        rollOver(path, pathLength, width) ^
        rotateLeft(rollOver(history, length, width), pathLength, width) ^
        rotateLeft(foldBits(pc, width), pathLength + length, width),
    };
  });
  const slots = state.scratchTable(tables.length);
  const output = state.scratch(0);

  /** Steers the threshold to where training follows misses and timid hits equally often. */
  function fitThreshold(step: number): void {
    const next = balance.get() + step;
    const overflows = next > 63 || next < -64;
    if (overflows) threshold.set(clamp(threshold.get() + step, 0, 127));
    balance.set(overflows ? 0 : next);
  }

  return {
    predict(pc) {
      let sum = 0;
      tables.forEach(({ counters, weight, slot }, i) => {
        slots.set(i, slot(pc));
        // 2c + 1 makes the weakest votes for and against equally strong.
        sum += (2 * counters.get(slots.get(i)) + 1) * weight;
      });
      output.set(sum);
      return sum >= 0;
    },
    train(taken) {
      const missed = taken ? output.get() < 0 : output.get() >= 0;
      if (!missed && Math.abs(output.get()) > STEP * threshold.get()) return;
      for (let i = 0; i < tables.length; i++) tables[i].counters.train(slots.get(i), taken);
      fitThreshold(missed ? 1 : -1);
    },
    track(pc, taken) {
      history.push(taken);
      path.push(pc & 1);
    },
  };
}
