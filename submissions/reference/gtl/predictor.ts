import { definePredictor } from "cbp-harness/sdk";
import { createGehl } from "./gehl.js";
import { createHistories } from "./histories.js";
import { createLoopPredictor } from "./loop-predictor.js";
import { createMetapredictor } from "./metapredictor.js";
import { createTage, LONGEST_HISTORY } from "./tage.js";

/** GEHL predicts, TAGE gives a second opinion, a metapredictor picks one, and a loop predictor has the last word. */
export default definePredictor((state) => {
  const histories = createHistories(state.scope("histories"), LONGEST_HISTORY);
  const gehl = createGehl(state.scope("GEHL"), histories);
  const tage = createTage(state.scope("TAGE"), histories);
  const metapredictor = createMetapredictor(state.scope("metapredictor"), tage);
  const loop = createLoopPredictor(state.scope("loop"));

  return {
    predict({ pc }) {
      histories.enter(pc);
      const byGehl = gehl.predict(pc);
      const byTage = tage.predict(pc, byGehl);
      const chosen = metapredictor.choose(pc, byGehl, byTage);
      const final = loop.predict(pc, chosen);
      // A branch that has never run before is more often not taken.
      return loop.hasSeen(pc) && final;
    },

    update({ pc }, taken) {
      loop.update(pc, taken);
      metapredictor.update(pc, taken);
      tage.update(taken);
      gehl.update(taken);
    },

    track({ pc }, taken) {
      histories.enter(pc);
      histories.push(pc, taken);
    },
  };
});
