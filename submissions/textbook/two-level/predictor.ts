import { createLocalHistories, definePredictor, lowBits, readParams } from "cbp-harness/sdk";

/** Yeh and Patt's names: G or P for a global or per-address history, g or s for one pattern table or one per set. */
const SCHEMES = {
  GAg: { perAddress: false, perSet: false, historyBits: 15 },
  GAs: { perAddress: false, perSet: true, historyBits: 8 },
  PAg: { perAddress: true, perSet: false, historyBits: 14 },
  PAs: { perAddress: true, perSet: true, historyBits: 8 },
};

export default definePredictor((state, params) => {
  const given = readParams(params, {
    scheme: { default: "PAs", choices: ["GAg", "GAs", "PAg", "PAs"] },
    historyBits: { default: undefined, min: 1, max: 20 },
    setBits: { default: undefined, max: 16 },
    histories: { default: undefined, min: 1, max: 2 ** 20 },
  });
  const { perAddress, perSet } = SCHEMES[given.scheme];
  if (!perSet && given.setBits) throw new RangeError("params: only GAs and PAs take setBits.");
  if (!perAddress && given.histories) throw new RangeError("params: only PAg and PAs take histories.");

  // Sizes that are not given fill 64 Kbit. Per-address histories get half of it.
  const {
    historyBits = SCHEMES[given.scheme].historyBits,
    setBits = perSet ? Math.max(0, (perAddress ? 14 : 15) - historyBits) : 0,
    histories: entries = perAddress ? Math.floor(32768 / historyBits) : 1,
  } = given;

  const histories = createLocalHistories(state, "histories", { entries, bits: historyBits });
  const patterns = state.counters("patterns", { entries: 2 ** (setBits + historyBits), bits: 2 });

  const slot = (pc: number): number => (lowBits(pc, setBits) << historyBits) | histories.get(pc);

  return {
    predict: (branch) => patterns.taken(slot(branch.pc)),
    update(branch, taken) {
      patterns.train(slot(branch.pc), taken);
      histories.push(branch.pc, taken);
    },
  };
});
