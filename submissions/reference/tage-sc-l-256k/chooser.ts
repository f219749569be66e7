import type { State } from "cbp-harness/sdk";
import type { Verdict } from "./statistical-corrector.js";

const BANDS = 3;
const NOT_ASKED = -1;

export interface Chooser {
  choose(incoming: boolean, tageIsConfident: boolean, verdict: Verdict): boolean;
  update(taken: boolean): void;
}

/** The corrector has the last word, except when it hesitantly contradicts a confident TAGE. Then counters decide. */
export function createChooser(state: State): Chooser {
  // One for each third of the way from a sum of 0 to the threshold.
  const keepIncoming = state.counters("chooser", { entries: BANDS, bits: 7 });
  const band = state.scratch(NOT_ASKED);
  const input = state.scratch(false);

  return {
    choose(incoming, tageIsConfident, { taken, margin, threshold }) {
      if (taken === incoming || !tageIsConfident || margin >= threshold) return taken;
      band.set(Math.floor((BANDS * margin) / threshold));
      input.set(incoming);
      return keepIncoming.taken(band.get()) ? incoming : taken;
    },
    update(taken) {
      if (band.get() !== NOT_ASKED) keepIncoming.train(band.get(), input.get() === taken);
    },
  };
}
