import { clamp, type State } from "cbp-harness/sdk";

export interface BaseSizes {
  entries: number;
  /** How many neighbouring entries share one hysteresis bit: 1, 2, 4 and so on. */
  sharing: number;
}

export interface BasePredictor {
  taken(pc: number): boolean;
  saturated(pc: number): boolean;
  train(pc: number, taken: boolean): void;
}

/** T0: two-bit counters chosen by address. The low bit matters less than the direction, so neighbours can share it. */
export function createBasePredictor(state: State, { entries, sharing }: BaseSizes): BasePredictor {
  const directions = state.table("directions", { entries, bits: 1 });
  const hysteresis = state.table("hysteresis", { entries: entries / sharing, bits: 1, initial: 1 });
  const sharingBits = Math.log2(sharing);
  const counterAt = (index: number): number => (directions.get(index) << 1) | hysteresis.get(index >>> sharingBits);

  return {
    taken: (pc) => directions.get(pc % entries) === 1,
    saturated(pc) {
      const counter = counterAt(pc % entries);
      return counter === 0 || counter === 3;
    },
    train(pc, taken) {
      const index = pc % entries;
      const counter = clamp(counterAt(index) + (taken ? 1 : -1), 0, 3);
      directions.set(index, counter >> 1);
      hysteresis.set(index >>> sharingBits, counter & 1);
    },
  };
}
