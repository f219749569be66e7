import { indexBits, lowBits, type Random, type State } from "cbp-harness/sdk";

const WAYS = 4;
const NO_ENTRY = -1;
const FULL_CONFIDENCE = 15;
const OLDEST = 15;
const STARTING_AGE = 7;
/** A long loop is trusted early: once its equal runs add up to more trips than this. */
const TRUSTED_TRIPS = 128;
/** Shorter loops are left to TAGE. */
const FEWEST_TRIPS = 3;

export interface LoopOptions {
  /** A power of two, 4 or more. */
  entries: number;
  tagBits?: number;
  /** The width of the trip count, which bounds the longest loop. */
  countBits?: number;
  /** How many equal runs even the longest loop needs before it is trusted. */
  fewestRuns?: number;
  /** An entry that is right gains age one time in this many, and always if the incoming prediction was wrong. */
  ageOneIn?: number;
  /** A mispredicted branch with no entry tries for one, one time in this many. */
  allocateOneIn?: number;
}

export interface LoopPredictor {
  /** Passes `incoming` on, unless the branch is a loop that it trusts. */
  predict(pc: number, incoming: boolean): boolean;
  /** `final` is the prediction that the whole predictor gave. */
  update(pc: number, taken: boolean, final: boolean): void;
}

/** Predicts the exit of a loop that always runs the same number of times, even one too long for any history. */
export function createLoopPredictor(state: State, random: Random, options: LoopOptions): LoopPredictor {
  const { entries, tagBits = 10, countBits = 10, fewestRuns = 1, ageOneIn = 8, allocateOneIn = 4 } = options;
  const tags = state.table("tags", { entries, bits: tagBits });
  // The way the branch goes on every trip but the last.
  const directions = state.table("directions", { entries, bits: 1 });
  const tripCounts = state.table("trip counts", { entries, bits: countBits });
  const currentTrips = state.table("current trips", { entries, bits: countBits });
  const confidences = state.table("confidences", { entries, bits: 4 });
  const ages = state.table("ages", { entries, bits: 4 });
  const worthUsing = state.counters("worth using", { entries: 1, bits: 7, initial: -1 });
  const setBits = indexBits(entries / WAYS);

  const hit = state.scratch(NO_ENTRY);
  const trusted = state.scratch(false);
  const prediction = state.scratch(false);
  const disagreed = state.scratch(false);

  /** Skewed associativity: each way has its own hash, so branches that collide in one may not in the next. */
  const entryIn = (way: number, pc: number): number =>
    lowBits(pc ^ (lowBits(pc >>> setBits, setBits) >>> way), setBits) * WAYS + way;
  const tagOf = (pc: number): number => lowBits((pc >>> setBits) ^ (pc >>> (setBits + tagBits)), tagBits);

  function find(pc: number): number {
    for (let way = 0; way < WAYS; way++) {
      if (tags.get(entryIn(way, pc)) === tagOf(pc)) return entryIn(way, pc);
    }
    return NO_ENTRY;
  }

  function isTrusted(entry: number): boolean {
    const runs = confidences.get(entry);
    return runs === FULL_CONFIDENCE || (runs >= fewestRuns && runs * tripCounts.get(entry) > TRUSTED_TRIPS);
  }

  function relearn(entry: number, tripCount: number): void {
    tripCounts.set(entry, tripCount);
    confidences.set(entry, 0);
  }

  function clear(entry: number): void {
    relearn(entry, 0);
    currentTrips.set(entry, 0);
    ages.set(entry, 0);
  }

  function countTrip(entry: number, taken: boolean): void {
    currentTrips.set(entry, currentTrips.get(entry) + 1);
    if (currentTrips.get(entry) > tripCounts.get(entry)) relearn(entry, 0);
    if (+taken !== directions.get(entry)) finishRun(entry, taken);
  }

  function finishRun(entry: number, taken: boolean): void {
    const trips = currentTrips.get(entry);
    const expected = tripCounts.get(entry);
    currentTrips.set(entry, 0);
    if (trips !== expected) {
      relearn(entry, expected === 0 ? trips : 0);
    } else if (trips >= FEWEST_TRIPS) {
      confidences.set(entry, Math.min(confidences.get(entry) + 1, FULL_CONFIDENCE));
    } else {
      // So short a loop suggests that the body was taken for the exit.
      clear(entry);
      directions.set(entry, +taken);
    }
  }

  function train(entry: number, taken: boolean): void {
    if (trusted.get() && prediction.get() !== taken) {
      clear(entry);
      return;
    }
    if (trusted.get() && (disagreed.get() || random.oneIn(ageOneIn))) {
      ages.set(entry, Math.min(ages.get(entry) + 1, OLDEST));
    }
    countTrip(entry, taken);
  }

  function tryToAllocate(pc: number, taken: boolean): void {
    const entry = entryIn(random.below(WAYS), pc);
    if (ages.get(entry) > 0) {
      ages.set(entry, ages.get(entry) - 1);
      return;
    }
    clear(entry);
    tags.set(entry, tagOf(pc));
    // What gets mispredicted in a loop is its exit, so the body goes the other way.
    directions.set(entry, +!taken);
    ages.set(entry, STARTING_AGE);
  }

  return {
    predict(pc, incoming) {
      const entry = find(pc);
      hit.set(entry);
      if (entry === NO_ENTRY || !isTrusted(entry)) return incoming;
      const lastTrip = currentTrips.get(entry) + 1 === tripCounts.get(entry);
      trusted.set(true);
      prediction.set((directions.get(entry) === 1) !== lastTrip);
      disagreed.set(prediction.get() !== incoming);
      return worthUsing.taken(0) ? prediction.get() : incoming;
    },
    update(pc, taken, final) {
      if (trusted.get() && prediction.get() !== final) worthUsing.train(0, prediction.get() === taken);
      if (hit.get() !== NO_ENTRY) train(hit.get(), taken);
      else if (final !== taken && random.oneIn(allocateOneIn)) tryToAllocate(pc, taken);
    },
  };
}
