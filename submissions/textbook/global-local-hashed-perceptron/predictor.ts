import { createLocalHistories, createShiftRegister, definePredictor, readParams } from "cbp-harness/sdk";

/** A biasing bit is the first outcome of its branch, and so has a third value until then. */
const UNSEEN = 0;
const NOT_TAKEN = 1;
const TAKEN = 2;

export default definePredictor((state, params) => {
  const { tables, localTables, segmentBits, localHistories, agree, biasEntries, ...given } = readParams(params, {
    tables: { default: 8, min: 1, max: 63 },
    localTables: { default: 2, max: 63 },
    segmentBits: { default: 8, min: 1, max: 20 },
    localHistories: { default: 512, min: 1, max: 2 ** 20 },
    agree: { default: false },
    biasEntries: { default: 4096, min: 1, max: 2 ** 20 },
    entries: { default: undefined, min: 1, max: 2 ** 20 },
    threshold: { default: undefined, max: 2 ** 20 },
  });
  if (localTables > tables) throw new RangeError(`params: localTables must be at most tables, ${tables}.`);
  const localBits = localTables * segmentBits;
  const globalBits = (tables - localTables) * segmentBits;
  const otherCost = globalBits + localHistories * localBits + (agree ? 2 * biasEntries : 0);
  const {
    entries = Math.floor((65536 - otherCost) / (8 * (tables + 1))),
    threshold = Math.floor(1.93 * tables + tables / 2),
  } = given;
  if (entries < 1) {
    throw new RangeError("params: there is no room for weights in 64k. Shrink the rest, or set entries.");
  }

  // Table 0 holds the bias weights; the local tables come next, and then the global ones.
  const weights = Array.from({ length: tables + 1 }, (_, j) => state.counters(`weights ${j}`, { entries, bits: 8 }));
  const local =
    localBits > 0 ? createLocalHistories(state, "local histories", { entries: localHistories, bits: localBits }) : null;
  const global = globalBits > 0 ? createShiftRegister(state, "global history", { bits: globalBits }) : null;
  const biases = agree ? state.table("biasing bits", { entries: biasEntries, bits: 2, initial: UNSEEN }) : null;
  const slots = state.scratchTable(tables + 1);
  const output = state.scratch(0);

  function segment(j: number, pc: number): number {
    if (global && j > localTables) return global.slice((j - 1 - localTables) * segmentBits, segmentBits);
    if (local && j > 0) return local.slice(pc, (j - 1) * segmentBits, segmentBits);
    return 0;
  }

  /** The direction that a sum of 0 or more stands for. */
  const bias = (pc: number): boolean => biases?.get(pc % biasEntries) !== NOT_TAKEN;

  return {
    predict({ pc }) {
      let y = 0;
      weights.forEach((table, j) => {
        slots.set(j, ((segment(j, pc) ^ pc) >>> 0) % entries);
        y += table.get(slots.get(j));
      });
      output.set(y);
      return y >= 0 ? bias(pc) : !bias(pc);
    },
    update({ pc }, taken) {
      if (biases?.get(pc % biasEntries) === UNSEEN) biases.set(pc % biasEntries, taken ? TAKEN : NOT_TAKEN);
      const y = output.get();
      const agreed = taken === bias(pc);
      const missed = agreed ? y < 0 : y >= 0;
      if (missed || Math.abs(y) <= threshold) {
        for (let j = 0; j <= tables; j++) weights[j].train(slots.get(j), agreed);
      }
      local?.push(pc, taken);
      global?.push(taken);
    },
  };
});
