import { createRandom, type Params, type Predictor, readParams, type State } from "cbp-harness/sdk";
import { createLoopPredictor } from "../loop/loop-predictor.js";
import { createBranchHistory } from "../tage/branch-history.js";
import { createTage } from "../tage/tage.js";
import type { TableSizes } from "../tage/tagged-table.js";
import { createCorrectorFilter } from "./corrector-filter.js";

export interface Sizes {
  baseEntries: number;
  tables: readonly TableSizes[];
  loopEntries: number;
}

/** Seznec's TAGE-SC-L for small budgets: TAGE, then the loop predictor, then the corrector filter. */
export function createSmallTageScL(state: State, params: Params, sizes: Sizes): Predictor {
  const { seed } = readParams(params, { seed: { default: 0, max: 2 ** 32 - 1 } });
  const random = createRandom(state, "random", { seed });
  const history = createBranchHistory(state, sizes.tables);
  const tage = createTage(state.scope("tage"), history, random, {
    base: { entries: sizes.baseEntries, sharing: 4 },
    tables: sizes.tables,
    counterBits: 3,
    useAlternateEntries: 32,
    allocation: { claims: 2, throttled: true, aging: "on refusal" },
    demotesWrongProvider: true,
  });
  const loop = createLoopPredictor(state.scope("loop"), random, { entries: sizes.loopEntries });
  const filter = createCorrectorFilter(state.scope("corrector filter"), random);
  const final = state.scratch(false);

  return {
    predict({ pc }) {
      const fromLoop = loop.predict(pc, tage.predict(pc));
      final.set(tage.isConfident() ? fromLoop : filter.predict(pc, fromLoop));
      return final.get();
    },
    update({ pc }, taken) {
      loop.update(pc, taken, final.get());
      if (!tage.isConfident()) filter.update(pc, taken);
      // Entries are scarce, so TAGE spends few on misses that the loop predictor covers, and none on the filter's.
      tage.update(pc, taken, final.get() !== taken || (!filter.spoke() && random.oneIn(32)));
    },
    track(branch, taken) {
      history.push(branch, taken, branch.pc ^ (branch.pc >>> 2));
    },
  };
}
