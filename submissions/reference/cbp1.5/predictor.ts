import { createHistory, createRandom, definePredictor, readParams } from "cbp-harness/sdk";
import { createTaggedTable } from "./tagged-table.js";

const BIMODAL_ENTRIES = 4096;
const HISTORY_LENGTHS = [10, 20, 40, 80];
/** Stands for the bimodal table where a tagged table's position is expected. */
const BIMODAL = -1;

/** Michaud's PPM-like predictor: the longest history whose tag matches predicts, and a miss tries a longer one. */
export default definePredictor((state, params) => {
  const { seed } = readParams(params, { seed: { default: 0, max: 2 ** 32 - 1 } });
  const history = createHistory(state, "history", { length: Math.max(...HISTORY_LENGTHS) });
  const random = createRandom(state, "random", { seed });
  const bimodal = state.counters("table 0/counters", { entries: BIMODAL_ENTRIES, bits: 3 });
  // Set while history has been helping this branch.
  const correlated = state.table("table 0/m", { entries: BIMODAL_ENTRIES, bits: 1, initial: 1 });
  const tables = HISTORY_LENGTHS.map((length, i) => createTaggedTable(state.scope(`table ${i + 1}`), history, length));

  const provider = state.scratch(BIMODAL);
  const prediction = state.scratch(false);

  /** Takes every longer table's entry that is not useful, or one at random if they all are. */
  function allocate(direction: boolean): void {
    const first = provider.get() + 1;
    let stolen = false;
    for (let i = first; i < tables.length; i++) {
      if (tables[i].isUseful()) continue;
      tables[i].steal(direction);
      stolen = true;
    }
    if (!stolen) tables[first + random.below(tables.length - first)].steal(direction);
  }

  return {
    predict({ pc }) {
      let longest = BIMODAL;
      for (let i = 0; i < tables.length; i++) longest = tables[i].lookUp(pc) ? i : longest;
      provider.set(longest);
      prediction.set(longest === BIMODAL ? bimodal.taken(pc % BIMODAL_ENTRIES) : tables[longest].taken());
      return prediction.get();
    },
    update({ pc }, taken) {
      const slot = pc % BIMODAL_ENTRIES;
      const bimodalTaken = bimodal.taken(slot);
      const right = prediction.get() === taken;

      // For a branch that history does not explain, its usual direction is a better start than this one outcome.
      if (!right && provider.get() < tables.length - 1) allocate(correlated.get(slot) === 1 ? taken : bimodalTaken);

      if (provider.get() === BIMODAL) bimodal.train(slot, taken);
      else tables[provider.get()].train(taken);

      if (prediction.get() !== bimodalTaken) {
        tables[provider.get()].setUseful(right);
        correlated.set(slot, +right);
      }
      history.push(taken);
    },
  };
});
