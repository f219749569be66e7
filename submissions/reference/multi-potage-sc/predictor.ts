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

  const fused = state.scratch(false);

  /** The corrector hears the fused prediction, and also what P0 to P3 each said. */
  function inputOf(pc: number) {
    return { taken: fused.get(), detail: (pc << 5) | (lowBits(multiPoTage.opinions(), 4) << 1) | +fused.get() };
  }
  const chooserKey = (pc: number) => (pc << 2) | (+corrector.unsure(pc) << 1) | +fused.get();

  return {
    predict({ pc }) {
      fused.set(multiPoTage.predict(pc));
      const input = inputOf(pc);
      const corrected = corrector.predict(pc, input);
      if (corrected === input.taken) return corrected;
      return chooser.picksFavourite(pc, chooserKey(pc), input.detail) ? input.taken : corrected;
    },

    update({ pc }, taken) {
      const input = inputOf(pc);
      if (corrector.prediction() !== input.taken) {
        chooser.update(input.taken === taken, pc, chooserKey(pc), input.detail);
      }
      corrector.update(pc, input, taken);
      multiPoTage.update(pc, taken);
    },

    track(branch, taken) {
      multiPoTage.track(branch, taken);
      corrector.track(branch, taken);
      history.push(symbolOf(branch, taken));
    },
  };
});
