import { geometricLengths } from "cbp-harness/sdk";
import type { LoopOptions } from "./loop/loop-predictor.js";
import type { TageOptions } from "./tage/tage.js";

export const LONGEST_HISTORY = 6551;

export const TAGE: TageOptions = {
  base: { entries: 2 ** 19, sharing: 1 },
  tables: geometricLengths({ shortest: 3, longest: LONGEST_HISTORY, count: 47, gap: 2 }).map((length) => ({
    length,
    entries: 2 ** 19,
    tagBits: 16,
  })),
  counterBits: 5,
  useAlternateEntries: 2 ** 15,
  // With room to spare, claiming many entries at once shortens the warm-up and costs nothing.
  allocation: { claims: 25, throttled: false, aging: "on refusal" },
  demotesWrongProvider: false,
};

export const CORRECTOR = { tablesKeyedByInput: 4, addressTable: false, biasStart: -24, detailedBias: false };

export const LOOP: LoopOptions = {
  entries: 2048,
  tagBits: 15,
  countBits: 16,
  fewestRuns: 4,
  ageOneIn: 1,
  allocateOneIn: 1,
};
