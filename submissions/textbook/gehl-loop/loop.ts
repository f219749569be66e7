import { createRandom, lowBits, type State } from "cbp-harness/sdk";

const WAYS = 4;
const NO_ENTRY = -1;
const CONFIDENT = 3;
const OLDEST = 7;

export interface LoopPredictor {
  /** Passes GEHL's prediction on, unless the branch is a regular loop and such loops have been worth trusting. */
  predict(pc: number, gehl: boolean): boolean;
  train(pc: number, taken: boolean, gehl: boolean): void;
}

export function createLoopPredictor(state: State, sets: number, tagBits: number): LoopPredictor {
  const entries = sets * WAYS;
  const tags = state.table("tags", { entries, bits: tagBits });
  const directions = state.table("directions", { entries, bits: 1 });
  const past = state.table("past iterations", { entries, bits: 10 });
  const current = state.table("current iterations", { entries, bits: 10 });
  const confidence = state.table("confidence", { entries, bits: 2 });
  const ages = state.table("ages", { entries, bits: 3 });
  const withLoop = state.counters("with loop", { entries: 1, bits: 7, initial: -1 });
  const random = createRandom(state, "random");
  const hit = state.scratch(NO_ENTRY);

  const entryIn = (way: number, pc: number): number => (pc % sets) * WAYS + way;
  const tagOf = (pc: number): number => lowBits(Math.floor(pc / sets), tagBits);
  const isConfident = (entry: number): boolean => entry !== NO_ENTRY && confidence.get(entry) === CONFIDENT;
  const predictionOf = (entry: number): boolean =>
    (directions.get(entry) === 1) !== (current.get(entry) + 1 === past.get(entry));

  function free(entry: number): void {
    for (const field of [past, current, confidence, ages]) field.set(entry, 0);
  }

  function countIteration(entry: number, taken: boolean): void {
    current.set(entry, current.get(entry) + 1);
    if (+taken === directions.get(entry)) return;
    if (past.get(entry) === 0) past.set(entry, current.get(entry));
    else if (past.get(entry) === current.get(entry))
      confidence.set(entry, Math.min(confidence.get(entry) + 1, CONFIDENT));
    else free(entry);
    current.set(entry, 0);
  }

  function tryToAllocate(pc: number, taken: boolean): void {
    const entry = entryIn(random.below(WAYS), pc);
    if (ages.get(entry) > 0) {
      ages.set(entry, ages.get(entry) - 1);
      return;
    }
    free(entry);
    tags.set(entry, tagOf(pc));
    // The miss was most likely the loop's exit.
    directions.set(entry, +!taken);
    ages.set(entry, OLDEST);
  }

  return {
    predict(pc, gehl) {
      for (let way = 0; way < WAYS; way++) if (tags.get(entryIn(way, pc)) === tagOf(pc)) hit.set(entryIn(way, pc));
      return isConfident(hit.get()) && withLoop.taken(0) ? predictionOf(hit.get()) : gehl;
    },
    train(pc, taken, gehl) {
      const entry = hit.get();
      if (entry === NO_ENTRY) {
        if (gehl !== taken && random.oneIn(4)) tryToAllocate(pc, taken);
        return;
      }
      if (isConfident(entry)) {
        const wasRight = predictionOf(entry) === taken;
        if (predictionOf(entry) !== gehl) withLoop.train(0, wasRight);
        if (!wasRight) return free(entry);
        if (gehl !== taken) ages.set(entry, Math.min(ages.get(entry) + 1, OLDEST));
      }
      countIteration(entry, taken);
    },
  };
}
