import { createRandom, definePredictor, readParams } from "cbp-harness/sdk";
import { createChooser } from "./chooser.js";
import { createLoopPredictor } from "./loop/loop-predictor.js";
import { createStatisticalCorrector } from "./statistical-corrector.js";
import { createBranchHistory } from "./tage/branch-history.js";
import { createTage, type TageOptions } from "./tage/tage.js";

const TAGE: TageOptions = {
  base: { entries: 16384, sharing: 4 },
  tables: [
    { length: 6, entries: 1024, tagBits: 7 },
    { length: 10, entries: 1024, tagBits: 9 },
    { length: 18, entries: 1024, tagBits: 9 },
    { length: 25, entries: 2048, tagBits: 9 },
    { length: 35, entries: 1024, tagBits: 10 },
    { length: 55, entries: 1024, tagBits: 11 },
    { length: 69, entries: 1024, tagBits: 11 },
    { length: 105, entries: 1024, tagBits: 12 },
    { length: 155, entries: 1024, tagBits: 12 },
    { length: 230, entries: 512, tagBits: 12 },
    { length: 354, entries: 512, tagBits: 13 },
    { length: 479, entries: 512, tagBits: 14 },
    { length: 642, entries: 256, tagBits: 15 },
    { length: 1012, entries: 128, tagBits: 15 },
    { length: 1347, entries: 128, tagBits: 15 },
  ],
  counterBits: 3,
  useAlternateEntries: 256,
  allocation: { claims: 2, throttled: false, aging: "all at once" },
  demotesWrongProvider: false,
};

/** Seznec's TAGE-SC-L: TAGE, then the loop predictor, then a statistical corrector that may reverse them. */
export default definePredictor((state, params) => {
  const { seed } = readParams(params, { seed: { default: 0, max: 2 ** 32 - 1 } });
  const random = createRandom(state, "random", { seed });
  const history = createBranchHistory(state, TAGE.tables);
  const tage = createTage(state.scope("tage"), history, random, TAGE);
  const loop = createLoopPredictor(state.scope("loop"), random, { entries: 32 });
  const corrector = createStatisticalCorrector(state.scope("corrector"));
  const chooser = createChooser(state);
  const final = state.scratch(false);

  return {
    predict({ pc }) {
      const fromLoop = loop.predict(pc, tage.predict(pc));
      final.set(chooser.choose(fromLoop, tage.isConfident(), corrector.judge(pc, fromLoop)));
      return final.get();
    },
    update({ pc }, taken) {
      loop.update(pc, taken, final.get());
      chooser.update(taken);
      corrector.update(pc, taken);
      // TAGE spends few entries on misses that a later stage already puts right.
      tage.update(pc, taken, final.get() !== taken || random.oneIn(32));
    },
    track(branch, taken) {
      history.push(branch, taken, branch.pc);
      corrector.track(branch, taken);
    },
  };
});
