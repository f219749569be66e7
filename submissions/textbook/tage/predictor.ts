import { clamp, createHistory, definePredictor, geometricLengths, lowBits, readParams } from "cbp-harness/sdk";

/** In place of a table's number: no tagged table, so the base predictor. */
const BASE = -1;

export default definePredictor((state, params) => {
  const { baseEntries, tables, indexBits, tagBits, shortest, longest, agingBits } = readParams(params, {
    baseEntries: { default: 6144, min: 1, max: 2 ** 24 },
    tables: { default: 4, min: 1, max: 32 },
    indexBits: { default: 10, min: 1, max: 20 },
    tagBits: { default: 8, min: 2, max: 20 },
    shortest: { default: 5, min: 1, max: 10_000 },
    longest: { default: 120, min: 1, max: 10_000 },
    agingBits: { default: 18, min: 8, max: 30 },
  });
  const least = shortest + tables - 1;
  if (longest < least) throw new RangeError(`params: longest must be at least ${least}, so that each table differs.`);

  const entries = 2 ** indexBits;
  const base = state.counters("base", { entries: baseEntries, bits: 2 });
  const history = createHistory(state, "history", { length: longest });
  const clock = state.register("clock", { bits: agingBits });

  const tagged = geometricLengths({ shortest, longest, count: tables }).map((length, i) => {
    const scope = state.scope(`T${i + 1}`);
    const indexFold = history.fold({ length, bits: indexBits });
    // With one fold, histories that share an index would too often share a tag as well.
    const tagFolds = [history.fold({ length, bits: tagBits }), history.fold({ length, bits: tagBits - 1 })];
    return {
      counters: scope.counters("counters", { entries, bits: 3 }),
      tags: scope.table("tags", { entries, bits: tagBits }),
      useful: scope.table("useful", { entries, bits: 2 }),
      slot: (pc: number): number => lowBits(pc ^ (pc >>> indexBits) ^ indexFold.get(), indexBits),
      tag: (pc: number): number => lowBits(pc ^ tagFolds[0].get() ^ (tagFolds[1].get() << 1), tagBits),
    };
  });

  // The table with the longest matching history provides the prediction; the next match is the alternate.
  const provider = state.scratch(BASE);
  const alternate = state.scratch(BASE);

  function predictionOf(table: number, pc: number): boolean {
    return table === BASE ? base.taken(pc % baseEntries) : tagged[table].counters.taken(tagged[table].slot(pc));
  }

  function addUseful(table: number, pc: number, step: number): void {
    const { useful, slot } = tagged[table];
    useful.set(slot(pc), clamp(useful.get(slot(pc)) + step, 0, 3));
  }

  /** After a miss, a longer history may tell this case apart. If every candidate is useful, each becomes less so. */
  function allocate(pc: number, taken: boolean): void {
    const free = tagged.findIndex(({ useful, slot }, i) => i > provider.get() && useful.get(slot(pc)) === 0);
    if (free === -1) {
      for (let i = provider.get() + 1; i < tables; i++) addUseful(i, pc, -1);
      return;
    }
    const { counters, tags, slot, tag } = tagged[free];
    tags.set(slot(pc), tag(pc));
    counters.set(slot(pc), taken ? 0 : -1);
  }

  /** Without this, an entry that was once useful could hold its place for ever. */
  function age(): void {
    for (const { useful } of tagged) {
      for (let slot = 0; slot < entries; slot++) useful.set(slot, useful.get(slot) >> 1);
    }
  }

  return {
    predict({ pc }) {
      tagged.forEach(({ tags, slot, tag }, i) => {
        if (tags.get(slot(pc)) !== tag(pc)) return;
        alternate.set(provider.get());
        provider.set(i);
      });
      return predictionOf(provider.get(), pc);
    },
    update({ pc }, taken) {
      const table = provider.get();
      const predicted = predictionOf(table, pc);
      if (predicted !== taken) allocate(pc, taken);

      if (table === BASE) {
        base.train(pc % baseEntries, taken);
      } else {
        if (predicted !== predictionOf(alternate.get(), pc)) addUseful(table, pc, predicted === taken ? 1 : -1);
        tagged[table].counters.train(tagged[table].slot(pc), taken);
      }

      history.push(taken);
      clock.set(clock.get() + 1);
      if (clock.get() === 0) age();
    },
  };
});
