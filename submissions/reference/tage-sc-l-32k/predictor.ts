import { definePredictor } from "cbp-harness/sdk";
import { createSmallTageScL, type Sizes } from "./small-tage-sc-l/tage-sc-l.js";

/** The sizes of the 32 Kbit championship entry. */
const SIZES: Sizes = {
  baseEntries: 4096,
  tables: [
    { length: 4, entries: 256, tagBits: 7 },
    { length: 9, entries: 256, tagBits: 7 },
    { length: 13, entries: 256, tagBits: 7 },
    { length: 24, entries: 256, tagBits: 8 },
    { length: 37, entries: 256, tagBits: 9 },
    { length: 53, entries: 128, tagBits: 10 },
    { length: 91, entries: 256, tagBits: 10 },
    { length: 145, entries: 128, tagBits: 11 },
    { length: 226, entries: 64, tagBits: 13 },
    { length: 359, entries: 64, tagBits: 13 },
  ],
  loopEntries: 16,
};

export default definePredictor((state, params) => createSmallTageScL(state, params, SIZES));
