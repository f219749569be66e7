import { createRandom, geometricLengths, lowBits, rotateLeft, type State } from "cbp-harness/sdk";
import type { Histories } from "./histories.js";
import { BASE, createTaggedTables } from "./partial-match/tagged-tables.js";

export const LONGEST_HISTORY = 100_000;
export const INDEX_BITS = 20;
const TABLES = 19;
const TAG_BITS = 16;
/** The lowest index bit is GEHL's prediction, and the hash fills the rest. */
const HASH_BITS = INDEX_BITS - 1;

export interface Tage {
  predict(pc: number, byGehl: boolean): boolean;
  /** Where `predict` read a table, numbered from 1. */
  index(table: number): number;
  update(taken: boolean): void;
}

/** A TAGE whose base predictor is GEHL (section 1.4), so that its entries record where GEHL goes wrong. */
export function createTage(state: State, { global, path }: Histories): Tage {
  const hashes = geometricLengths({ shortest: 2, longest: LONGEST_HISTORY, count: TABLES }).map((length, i) => ({
    table: i + 1,
    pathBits: Math.min(length, path.bits),
    indexFold: global.fold({ length, bits: HASH_BITS }),
    tagFold: global.fold({ length, bits: TAG_BITS }),
    secondTagFold: global.fold({ length, bits: TAG_BITS - 1 }),
  }));
  const tables = createTaggedTables(state, {
    count: TABLES,
    indexBits: INDEX_BITS,
    tagBits: TAG_BITS,
    counterBits: 5,
    usefulBits: 2,
  });
  const useAlternate = state.counters("use alternate", { entries: 1, bits: 4 });
  const tick = state.register("tick", { bits: 23 });
  const random = createRandom(state, "random");

  const base = state.scratch(false);
  const alternate = state.scratch(BASE);
  const prediction = state.scratch(false);

  const says = (table: number) => (table === BASE ? base.get() : tables.counter(table) >= 0);
  const isWeak = (table: number) => table !== BASE && (tables.counter(table) === 0 || tables.counter(table) === -1);
  /** A weak entry has probably just been claimed, and on some programs an older, shorter one knows better. */
  const isPassedOver = (table: number) => useAlternate.taken(0) && isWeak(table);

  /** Claims every free entry above the provider, from a random start so that two branches do not take turns. */
  function allocate(provider: number, taken: boolean): void {
    const skipped = random.oneIn(2) ? 0 : 1 + random.below(2);
    const first = Math.min(provider + 1 + skipped, TABLES);
    let free = 1;
    for (let table = provider + 1; table <= TABLES; table++) free = Math.min(free, tables.useful(table));
    if (free > 0) tables.setUseful(first, 0);
    for (let table = first; table <= TABLES; table++) {
      if (tables.useful(table) === free) tables.claim(table, taken);
    }
  }

  function trainProvider(provider: number, byAlternate: boolean, taken: boolean): void {
    tables.train(provider, taken);
    const useful = tables.useful(provider);
    if (useful === 0 && alternate.get() !== BASE) tables.train(alternate.get(), taken);

    if (prediction.get() === byAlternate) return;
    if (prediction.get() === taken) tables.setUseful(provider, Math.min(useful + 1, 3));
    else if (!useAlternate.taken(0)) tables.setUseful(provider, Math.max(useful - 1, 0));
  }

  return {
    index: tables.index,

    predict(pc, byGehl) {
      const key = (pc << 1) | +byGehl;
      for (const { table, pathBits, indexFold, tagFold, secondTagFold } of hashes) {
        const recent = rotateLeft(lowBits(path.get(), pathBits), table, HASH_BITS);
        const hash = key ^ (key >>> (INDEX_BITS - table + 1)) ^ indexFold.get() ^ recent;
        tables.probe(table, (hash << 1) | +byGehl, key ^ tagFold.get() ^ (secondTagFold.get() << 1));
      }

      const provider = tables.longestHit();
      let next = tables.hitBelow(provider);
      while (isPassedOver(next)) next = tables.hitBelow(next);
      base.set(byGehl);
      alternate.set(next);
      prediction.set(says(isPassedOver(provider) ? next : provider));
      return prediction.get();
    },

    update(taken) {
      const provider = tables.longestHit();
      const byProvider = says(provider);
      const byAlternate = says(alternate.get());
      const weak = isWeak(provider);

      if (weak && byProvider !== byAlternate) useAlternate.train(0, byAlternate === taken);
      if (prediction.get() !== taken && provider < TABLES && !(weak && byProvider === taken)) allocate(provider, taken);
      if (provider !== BASE) trainProvider(provider, byAlternate, taken);

      tick.set(tick.get() + 1);
      if (tick.get() === 0) tables.halveUseful();
    },
  };
}
