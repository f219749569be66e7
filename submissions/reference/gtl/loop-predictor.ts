import { lowBits, type State } from "cbp-harness/sdk";

const INDEX_BITS = 19;
const SHORTEST_LOOP = 3;
/** An entry is trusted once this many runs in a row have each been as long as the one before. */
const TRUSTED = 7;

export interface LoopPredictor {
  /** Its own prediction for a regular loop, and `otherwise` for any other branch. */
  predict(pc: number, otherwise: boolean): boolean;
  hasSeen(pc: number): boolean;
  update(pc: number, taken: boolean): void;
}

/** Counts the trips of each loop (section 1.1), and so foresees exits that are too far apart for any history. */
export function createLoopPredictor(state: State): LoopPredictor {
  const entries = 2 ** INDEX_BITS;
  const seen = state.table("seen", { entries, bits: 1 });
  const direction = state.table("direction", { entries, bits: 1 });
  const trips = state.table("trips", { entries, bits: 31 });
  const lastRun = state.table("last run", { entries, bits: 31 });
  const confidence = state.table("confidence", { entries, bits: 3 });
  const useLoop = state.counters("use loop", { entries: 1, bits: 6 });

  const disputed = state.scratch(false);
  const prediction = state.scratch(false);

  const slotOf = (pc: number) => lowBits(pc, INDEX_BITS);

  function endRun(slot: number): void {
    const run = trips.get(slot) + 1;
    const regular = run === lastRun.get(slot) && run >= SHORTEST_LOOP;
    confidence.set(slot, regular ? Math.min(confidence.get(slot) + 1, TRUSTED) : 0);
    lastRun.set(slot, run);
    trips.set(slot, 0);
  }

  return {
    hasSeen: (pc) => seen.get(slotOf(pc)) === 1,

    predict(pc, otherwise) {
      const slot = slotOf(pc);
      if (confidence.get(slot) < TRUSTED) return otherwise;
      const lastTrip = trips.get(slot) + 1 === lastRun.get(slot);
      prediction.set((direction.get(slot) === 1) !== lastTrip);
      disputed.set(prediction.get() !== otherwise);
      return useLoop.taken(0) ? prediction.get() : otherwise;
    },

    update(pc, taken) {
      const slot = slotOf(pc);
      if (disputed.get()) useLoop.train(0, prediction.get() === taken);
      if (seen.get(slot) === 0) {
        seen.set(slot, 1);
        direction.set(slot, +taken);
      }

      if (direction.get(slot) !== +taken) return endRun(slot);
      trips.set(slot, trips.get(slot) + 1);
      if (trips.get(slot) >= lastRun.get(slot)) confidence.set(slot, 0);
    },
  };
}
