import { definePredictor } from "cbp-harness/sdk";

type Step = (value: number) => number;

const pipe =
  (...steps: Step[]): Step =>
  (value) =>
    steps.reduce((result, step) => step(result), value);
const keep = (bits: number) => (value: number) => value & (2 ** bits - 1);
const times = (factor: number) => (value: number) => Math.imul(value, factor) >>> 16;
const majority = (votes: boolean[]) => votes.filter(Boolean).length * 2 > votes.length;

export default definePredictor((state) => {
  const history = state.register("history", { bits: 16 });
  const banks = [0x9e3779b1, 0x85ebca6b, 0xc2b2ae35].map((factor, i) => {
    const index = pipe((pc) => pc ^ keep(8 + 4 * i)(history.get()), times(factor), keep(12));
    return [state.counters(`bank ${i}`, { entries: 4096, bits: 2 }), index] as const;
  });
  return {
    predict: ({ pc }) => majority(banks.map(([counters, index]) => counters.taken(index(pc)))),
    update: ({ pc }, taken) => {
      banks
        .map(([counters, index]) => ({ counters, at: index(pc) }))
        .forEach(({ counters, at }) => void counters.train(at, taken));
      history.set(history.get() * 2 + (taken ? 1 : 0));
    },
  };
});
