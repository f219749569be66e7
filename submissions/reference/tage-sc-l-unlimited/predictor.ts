import { createHistory, createRandom, createShiftRegister, definePredictor, lowBits } from "cbp-harness/sdk";
import { CORRECTOR, LONGEST_HISTORY, LOOP, TAGE } from "./configuration.js";
import { createChooser } from "./large-corrector/chooser.js";
import { createCorrector } from "./large-corrector/corrector.js";
import { symbolOf } from "./large-corrector/histories.js";
import { createLoopPredictor } from "./loop/loop-predictor.js";
import { createTage } from "./tage/tage.js";

/** TAGE predicts, the statistical corrector may overrule it, and the loop predictor has the last word. */
export default definePredictor((state) => {
  const global = createHistory(state, "history", { length: LONGEST_HISTORY, symbolBits: 7 });
  const path = createShiftRegister(state, "path", { bits: 27 });
  const random = createRandom(state, "random");
  const tage = createTage(state.scope("TAGE"), { global, path }, random, TAGE);
  const corrector = createCorrector(state.scope("corrector"), { ...CORRECTOR, history: global, path });
  const chooser = createChooser(state.scope("chooser"), corrector.histories);
  const loop = createLoopPredictor(state.scope("loop"), random, LOOP);

  const byTage = state.scratch(false);
  const final = state.scratch(false);

  /** Whether the corrector wins a dispute. The chooser is always asked, so that it learns from every dispute. */
  function correctorWins(pc: number): boolean {
    const chosen = chooser.picksFavourite(pc, (pc << 3) | +byTage.get());
    if (tage.providerIsWeak()) return true;
    if (!tage.hasProvider() && tage.isConfident()) return false;
    return chosen;
  }

  return {
    predict({ pc }) {
      byTage.set(tage.predict(pc));
      const byCorrector = corrector.predict(pc, byTage.get());
      const corrected = byCorrector !== byTage.get() && correctorWins(pc) ? byCorrector : byTage.get();
      final.set(loop.predict(pc, corrected));
      return final.get();
    },

    update({ pc }, taken) {
      loop.update(pc, taken, final.get());
      chooser.update(corrector.prediction() === taken);
      corrector.update(pc, taken);
      tage.update(pc, taken, true);
    },

    track(branch, taken) {
      corrector.track(branch, taken);
      global.push(symbolOf(branch, taken));
      path.push(lowBits(branch.pc ^ (branch.pc >>> 2), 7));
    },
  };
});
