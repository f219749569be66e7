import { createHistory, definePredictor, lowBits } from "cbp-harness/sdk";
import { createChooser } from "./large-corrector/chooser.js";
import { createCorrector } from "./large-corrector/corrector.js";
import { symbolOf } from "./large-corrector/histories.js";
import { createMultiPoTage } from "./multi-potage.js";

/** The multi-poTAGE predicts, the statistical corrector gives a second opinion, and a chooser settles disputes. */
export default definePredictor((state) => {
  const multiPoTage = createMultiPoTage(state);
  const history = createHistory(state, "history", { length: 1393, symbolBits: 7 });
  const corrector = createCorrector(state.scope("corrector"), {
    history,
    tablesKeyedByInput: 0,
    addressTable: true,
    biasStart: -16,
    detailedBias: true,
  });
  const chooser = createChooser(state.scope("chooser"), corrector.histories, { detailedBias: true });

  return {
    predict({ pc }) {
      const fused = multiPoTage.predict(pc);
      // The corrector hears the fused prediction, and also what P0 to P3 each said.
      const detail = (pc << 5) | (lowBits(multiPoTage.opinions(), 4) << 1) | +fused;
      const corrected = corrector.predict(pc, fused, detail);
      if (corrected === fused) return fused;

      const dispute = (pc << 2) | (+corrector.isUnsure(pc) << 1) | +fused;
      return chooser.picksFavourite(pc, dispute, detail) ? fused : corrected;
    },

    update({ pc }, taken) {
      chooser.update(corrector.prediction() !== taken);
      corrector.update(pc, taken);
      multiPoTage.update(pc, taken);
    },

    track(branch, taken) {
      multiPoTage.track(branch, taken);
      corrector.track(branch, taken);
      history.push(symbolOf(branch, taken));
    },
  };
});
