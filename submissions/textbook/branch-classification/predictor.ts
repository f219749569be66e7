import { definePredictor, lowBits, readParams } from "cbp-harness/sdk";

/** A taken rate is a byte: NEVER is 0% and ALWAYS 100%. */
const UNSEEN = 0;
const NEVER = 1;
const ALWAYS = 255;

export default definePredictor((state, params) => {
  const { scheme, indexBits, biasedHistory, mixedHistory, biasPercent, rateEntries } = readParams(params, {
    scheme: { default: "GAs+gshare", choices: ["GAs+gshare", "PG+gshare"] },
    indexBits: { default: 14, min: 1, max: 28 },
    biasedHistory: { default: 1, max: 28 },
    mixedHistory: { default: 14, max: 28 },
    biasPercent: { default: 10, min: 3, max: 50 },
    rateEntries: { default: 4096, min: 1, max: 2 ** 20 },
  });
  if (biasedHistory > indexBits) throw new RangeError(`params: biasedHistory must be at most indexBits, ${indexBits}.`);
  if (mixedHistory > indexBits) throw new RangeError(`params: mixedHistory must be at most indexBits, ${indexBits}.`);

  const rates = state.table("taken rates", { entries: rateEntries, bits: 8, initial: UNSEEN });
  const counters = state.counters("counters", { entries: 2 ** indexBits, bits: 2 });
  const history = state.register("history", { bits: Math.max(1, biasedHistory, mixedHistory) });
  const margin = Math.round(((ALWAYS - NEVER) * biasPercent) / 100);

  const rateOf = (pc: number): number => rates.get(pc % rateEntries);
  const isBiased = (pc: number): boolean => rateOf(pc) <= NEVER + margin || rateOf(pc) >= ALWAYS - margin;
  const followsProfile = (pc: number): boolean => scheme === "PG+gshare" && isBiased(pc);

  /** Both classes share the counters, each with its own length of history. */
  function slot(pc: number): number {
    const gas = (pc << biasedHistory) | lowBits(history.get(), biasedHistory);
    const gshare = pc ^ (lowBits(history.get(), mixedHistory) << (indexBits - mixedHistory));
    return lowBits(isBiased(pc) ? gas : gshare, indexBits);
  }

  /** A moving average over about 16 outcomes stands in for the paper's profiling run. */
  function learnRate(pc: number, taken: boolean): void {
    const rate = rateOf(pc);
    const outcome = taken ? ALWAYS : NEVER;
    rates.set(pc % rateEntries, rate === UNSEEN ? outcome : rate + ((outcome - rate + 8) >> 4));
  }

  return {
    predict: ({ pc }) => (followsProfile(pc) ? rateOf(pc) > ALWAYS / 2 : counters.taken(slot(pc))),
    update({ pc }, taken) {
      if (!followsProfile(pc)) counters.train(slot(pc), taken);
      learnRate(pc, taken);
      history.set((history.get() << 1) | +taken);
    },
  };
});
