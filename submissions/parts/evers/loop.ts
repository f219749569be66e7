import { lowBits, type State } from "cbp-harness/sdk";
import type { Component } from "./gshare.js";

const TAG_BITS = 8;
const LONGEST_RUN = 126;
/** In place of a last run: the branch has never changed direction. */
export const STABLE = 127;

export interface LoopEntry {
  slot: number;
  hit: boolean;
  /** The outcome of every trip but the last. */
  direction: boolean;
  count: number;
  lastMax: number;
}

export interface LoopPredictor extends Component {
  entry(pc: number): LoopEntry;
}

/** Section 5.5.1: each run of one outcome is expected to be as long as the last. The tags stand in for a BTB's. */
export function createLoopPredictor(state: State, entries: number): LoopPredictor {
  const tags = state.table("tags", { entries, bits: TAG_BITS });
  const directions = state.table("directions", { entries, bits: 1 });
  const counts = state.table("counts", { entries, bits: 7 });
  const lastMaxes = state.table("last maxima", { entries, bits: 7, initial: STABLE });
  const tagOf = (pc: number): number => lowBits(Math.floor(pc / entries), TAG_BITS);

  function entry(pc: number): LoopEntry {
    const slot = pc % entries;
    const hit = tags.get(slot) === tagOf(pc);
    return { slot, hit, direction: directions.get(slot) === 1, count: counts.get(slot), lastMax: lastMaxes.get(slot) };
  }

  function startRun(slot: number, taken: boolean, lastMax: number): void {
    directions.set(slot, +taken);
    counts.set(slot, 1);
    lastMaxes.set(slot, lastMax);
  }

  return {
    entry,
    predict(pc) {
      const { hit, direction, count, lastMax } = entry(pc);
      const exits = count === lastMax && count !== LONGEST_RUN;
      return hit && exits !== direction;
    },
    train(pc, taken) {
      const { slot, hit, direction, count } = entry(pc);
      if (!hit) {
        tags.set(slot, tagOf(pc));
        startRun(slot, taken, STABLE);
      } else if (taken === direction) {
        counts.set(slot, Math.min(count + 1, LONGEST_RUN));
      } else if (count > 0) {
        lastMaxes.set(slot, count);
        counts.set(slot, 0);
      } else {
        // Two exits in a row: the loop runs the other way.
        startRun(slot, taken, 0);
      }
    },
  };
}
