import { clamp, type State } from "cbp-harness/sdk";

const WAYS = 8;
const NO_ENTRY = -1;
const LONGEST = 511;
const CONFIDENT = 7;

export interface LoopPredictor {
  /** Looks the branch up, and says whether it is a regular loop. Call it before the other two. */
  claims(pc: number): boolean;
  predict(): boolean;
  train(pc: number, taken: boolean, mispredicted: boolean): void;
}

/** A cache of loop-back branches: taken a fixed number of times, then not taken once. */
export function createLoopPredictor(state: State, sets: number): LoopPredictor {
  const entries = sets * WAYS;
  const tags = state.table("tags", { entries, bits: 32 });
  const loopCounts = state.table("loop counts", { entries, bits: 9 });
  const takenCounts = state.table("taken counts", { entries, bits: 9 });
  const confidence = state.table("confidence", { entries, bits: 3 });
  // How many other entries of the set were used more lately.
  const staleness = state.table("LRU", { entries, bits: 3, initial: WAYS - 1 });
  const hit = state.scratch(NO_ENTRY);

  function find(pc: number, matches: (entry: number) => boolean): number {
    const first = (pc % sets) * WAYS;
    for (let way = 0; way < WAYS; way++) if (matches(first + way)) return first + way;
    return NO_ENTRY;
  }

  function touch(pc: number, entry: number): void {
    const before = staleness.get(entry);
    if (before === 0) return;
    for (let way = 0; way < WAYS; way++) {
      const other = (pc % sets) * WAYS + way;
      if (staleness.get(other) < before) staleness.set(other, staleness.get(other) + 1);
    }
    staleness.set(entry, 0);
  }

  function allocate(pc: number): void {
    const entry = find(pc, (candidate) => staleness.get(candidate) === WAYS - 1);
    tags.set(entry, pc);
    for (const field of [loopCounts, takenCounts, confidence]) field.set(entry, 0);
    touch(pc, entry);
  }

  return {
    claims(pc) {
      hit.set(find(pc, (entry) => tags.get(entry) === pc));
      return hit.get() !== NO_ENTRY && confidence.get(hit.get()) === CONFIDENT;
    },
    predict: () => takenCounts.get(hit.get()) !== loopCounts.get(hit.get()) || loopCounts.get(hit.get()) === LONGEST,
    train(pc, taken, mispredicted) {
      const entry = hit.get();
      if (entry === NO_ENTRY) {
        if (mispredicted && !taken) allocate(pc);
        return;
      }
      const count = takenCounts.get(entry);
      takenCounts.set(entry, taken ? Math.min(count + 1, LONGEST) : 0);
      if (taken) return;
      const repeats = count > 0 && count === loopCounts.get(entry);
      confidence.set(entry, clamp(confidence.get(entry) + (repeats ? 1 : -1), 0, CONFIDENT));
      loopCounts.set(entry, count);
      if (repeats) touch(pc, entry);
    },
  };
}
