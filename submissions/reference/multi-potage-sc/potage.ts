import { indexBits as bitsToNumber, createHistoryTable, geometricLengths, lowBits, type State } from "cbp-harness/sdk";
import { BASE, createTaggedTables } from "./partial-match/tagged-tables.js";
import { createPostPredictor } from "./post-predictor.js";

const BASE_INDEX_BITS = 20;
/** The original has 31. With 28 an entry fits in one word, and a false match is still one in 268 million. */
const TAG_BITS = 28;
const COUNTER_BITS = 3;
/** During the ramp-up, a branch that is already certain claims no entry with a history longer than this. */
const LONGEST_WHEN_CERTAIN = 200;
const CAREFUL_CLAIMS = 3;
const REFUSALS_BEFORE_RESET = 511;

export interface PoTageConfig {
  /** How many subpaths there are. A branch uses the one at `chosenBy(pc) mod subpaths`. */
  subpaths: number;
  chosenBy(pc: number): number;
  tables: number;
  indexBits: number;
  shortest: number;
  longest: number;
  /** How many mispredictions the aggressive update lasts for. */
  rampUp: number;
}

export interface PoTage {
  predict(pc: number): boolean;
  update(taken: boolean): void;
  /** Adds six bits to the subpath that `predict` used, or to the first if this branch was not predicted. */
  extendSubpath(symbol: number): void;
}

/** A post-predicted TAGE (section 2), whose history is one of several subpaths. */
export function createPoTage(state: State, config: PoTageConfig): PoTage {
  const { subpaths, chosenBy, tables: count, indexBits, shortest, longest, rampUp } = config;
  const lengths = geometricLengths({ shortest, longest, count, rounding: "down" });
  const shortTables = lengths.filter((length) => length <= LONGEST_WHEN_CERTAIN).length;
  const spectrum = createHistoryTable(state, "subpaths", { entries: subpaths, length: longest, symbolBits: 6 });
  const hashes = lengths.map((length, i) => ({
    table: i + 1,
    indexFold: spectrum.fold({ length, bits: indexBits }),
    secondIndexFold: spectrum.fold({ length, bits: indexBits - 3 }),
    tagFold: spectrum.fold({ length, bits: TAG_BITS }),
    secondTagFold: spectrum.fold({ length, bits: TAG_BITS - 1 }),
  }));

  const base = state.counters("base", { entries: 2 ** BASE_INDEX_BITS, bits: COUNTER_BITS });
  const tables = createTaggedTables(state, {
    count,
    indexBits,
    tagBits: TAG_BITS,
    counterBits: COUNTER_BITS,
    usefulBits: 1,
  });
  const postPredictor = createPostPredictor(state);
  const misses = state.register("misses", { bits: bitsToNumber(rampUp + 1) });
  const refusals = state.register("refusals", { bits: bitsToNumber(REFUSALS_BEFORE_RESET + 1) });

  const subpath = state.scratch(0);
  const baseIndex = state.scratch(0);

  const counterOf = (table: number) => (table === BASE ? base.get(baseIndex.get()) : tables.counter(table));

  /** Returns whether the counter moved, which it does unless it was already saturated that way. */
  function train(table: number, taken: boolean): boolean {
    const before = counterOf(table);
    if (table === BASE) base.train(baseIndex.get(), taken);
    else tables.train(table, taken);
    return counterOf(table) !== before;
  }

  /** While the tables are nearly empty, learning fast matters more than space: train every hit, claim every entry. */
  function updateAggressively(provider: number, taken: boolean): void {
    let moved = train(provider, taken);
    for (let hit = tables.hitBelow(provider); hit !== BASE; hit = tables.hitBelow(hit)) {
      if (train(hit, taken)) moved = true;
    }

    const last = moved ? count : shortTables;
    for (let table = provider + 1; table <= last; table++) {
      if (tables.useful(table) === 0) tables.claim(table, taken);
    }
  }

  /** The policy of ISL-TAGE: train the provider, and claim a few entries after a miss. */
  function updateCarefully(provider: number, taken: boolean, missed: boolean): void {
    train(provider, taken);
    if (provider !== BASE && tables.useful(provider) === 0) train(tables.hitBelow(provider), taken);
    if (!missed) return;

    let claims = 0;
    for (let table = provider + 1; table <= count && claims < CAREFUL_CLAIMS; table++) {
      if (tables.useful(table) === 0) {
        tables.claim(table, taken);
        refusals.set(Math.max(refusals.get() - 1, 0));
        claims++;
        table++; // A neighbouring table's history is too like this one's to be worth an entry.
      } else {
        refusals.set(Math.min(refusals.get() + 1, REFUSALS_BEFORE_RESET));
        if (refusals.get() === REFUSALS_BEFORE_RESET) tables.halveUseful(); // u has one bit, so this clears it.
      }
    }
  }

  return {
    predict(pc) {
      const path = chosenBy(pc) % subpaths;
      subpath.set(path);
      baseIndex.set(lowBits(pc, BASE_INDEX_BITS));
      for (const { table, indexFold, secondIndexFold, tagFold, secondTagFold } of hashes) {
        const index = pc ^ indexFold.get(path) ^ (secondIndexFold.get(path) << 3);
        tables.probe(table, index, pc ^ tagFold.get(path) ^ (secondTagFold.get(path) << 1));
      }

      const provider = tables.longestHit();
      const alternate = tables.hitBelow(provider);
      return postPredictor.predict({
        first: counterOf(provider),
        second: counterOf(alternate),
        third: counterOf(tables.hitBelow(alternate)),
        useful: provider === BASE ? 1 : tables.useful(provider),
      });
    },

    update(taken) {
      const provider = tables.longestHit();
      const byProvider = counterOf(provider) >= 0;
      const byAlternate = counterOf(tables.hitBelow(provider)) >= 0;
      const missed = postPredictor.prediction() !== taken;
      if (missed) misses.set(Math.min(misses.get() + 1, rampUp));

      if (misses.get() < rampUp) updateAggressively(provider, taken);
      else updateCarefully(provider, taken, missed);
      if (byProvider !== byAlternate) tables.setUseful(provider, +(byProvider === taken));
      postPredictor.update(taken);
    },

    extendSubpath: (symbol) => spectrum.push(subpath.get(), symbol),
  };
}
