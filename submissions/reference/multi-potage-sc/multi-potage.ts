import type { Branch, State } from "cbp-harness/sdk";
import { createColt } from "./colt.js";
import { createFrequencyTable, FREQUENCY_BINS } from "./frequency-table.js";
import { createPoTage } from "./potage.js";

/** How many mispredictions each poTAGE makes before it starts to update carefully. */
const RAMP_UP = 1_000_000;

export interface MultiPoTage {
  predict(pc: number): boolean;
  /** What the five poTAGEs said of this branch: bit 0 for P0, up to bit 4 for P4. */
  opinions(): number;
  update(pc: number, taken: boolean): void;
  track(branch: Branch, taken: boolean): void;
}

/** Five poTAGEs fused by COLT (section 3). Each splits the branches among its subpaths in a different way. */
export function createMultiPoTage(state: State): MultiPoTage {
  const frequencies = createFrequencyTable(state.scope("frequencies"));
  const poTages = [
    // One global path.
    { subpaths: 1, chosenBy: () => 0, tables: 21, indexBits: 21, shortest: 7, longest: 5000 },
    // By address.
    { subpaths: 32, chosenBy: (pc: number) => pc, tables: 22, indexBits: 20, shortest: 5, longest: 2000 },
    // By sets of 128 bytes, and of 2.
    { subpaths: 16, chosenBy: (pc: number) => pc >>> 7, tables: 21, indexBits: 20, shortest: 5, longest: 500 },
    { subpaths: 4, chosenBy: (pc: number) => pc >>> 1, tables: 20, indexBits: 20, shortest: 5, longest: 500 },
    // By how often the branch runs.
    { subpaths: FREQUENCY_BINS, chosenBy: frequencies.binOf, tables: 20, indexBits: 20, shortest: 5, longest: 500 },
  ].map((config, i) => createPoTage(state.scope(`P${i}`), { ...config, rampUp: RAMP_UP }));
  const colt = createColt(state, poTages.length);
  const opinions = state.scratch(0);

  return {
    opinions: () => opinions.get(),

    predict(pc) {
      poTages.forEach((poTage, i) => {
        opinions.set(opinions.get() | (+poTage.predict(pc) << i));
      });
      return colt.predict(pc, opinions.get());
    },

    update(pc, taken) {
      for (const poTage of poTages) poTage.update(taken);
      colt.update(pc, opinions.get(), taken);
      frequencies.count(pc);
    },

    track({ target, conditional }, taken) {
      const symbol = (target << 1) | +taken;
      poTages.forEach((poTage, i) => {
        if (conditional || i === 0) poTage.extendSubpath(symbol);
      });
    },
  };
}
