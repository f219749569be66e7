import { definePredictor } from "cbp-harness/sdk";
import { createSmallTageScL, type Sizes } from "./small-tage-sc-l/tage-sc-l.js";

/** Our own sizing, not a championship entry: the 32 Kbit design with every TAGE table doubled. */
const SIZES: Sizes = {
  baseEntries: 8192,
  tables: [
    { length: 4, entries: 512, tagBits: 7 },
    { length: 9, entries: 512, tagBits: 7 },
    { length: 13, entries: 512, tagBits: 7 },
    { length: 24, entries: 512, tagBits: 8 },
    { length: 37, entries: 512, tagBits: 9 },
    { length: 53, entries: 256, tagBits: 10 },
    { length: 91, entries: 512, tagBits: 10 },
    { length: 145, entries: 256, tagBits: 11 },
    { length: 226, entries: 128, tagBits: 13 },
    { length: 359, entries: 128, tagBits: 13 },
  ],
  loopEntries: 16,
};

export default definePredictor((state, params) => createSmallTageScL(state, params, SIZES));
