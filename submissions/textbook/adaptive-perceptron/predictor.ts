import { definePredictor, indexBits, readParams } from "cbp-harness/sdk";
import { WORKLOADS } from "./information.js";
import { createLoopPredictor } from "./loop.js";
import { createMacPerceptron } from "./mac-perceptron.js";

enum Bias {
  NeverTaken = 0b00,
  AlwaysTaken = 0b01,
  Unbiased = 0b10,
  Unseen = 0b11,
}

const INT = WORKLOADS.indexOf("INT");
const SERV = WORKLOADS.indexOf("SERV");

export default definePredictor((state, params) => {
  const { biasEntries, loopSets, workload, serverBranches, interval, ...sizes } = readParams(params, {
    biasEntries: { default: 2293, min: 1, max: 2 ** 20 },
    loopSets: { default: 3, min: 1, max: 2 ** 16 },
    rows: { default: [63, 55, 53, 53, 51, 49, 43, 41, 41, 39, 37, 37, 35], min: 1, max: 2 ** 16 },
    biasWeights: { default: 61, min: 1, max: 2 ** 20 },
    localHistories: { default: 63, min: 1, max: 2 ** 20 },
    threshold: { default: 30, max: 2 ** 20 },
    workload: { default: "detect", choices: ["detect", ...WORKLOADS] },
    serverBranches: { default: 1023, min: 1, max: 2 ** 20 },
    interval: { default: 100_000, max: 2 ** 30 },
  });
  if (sizes.rows.length < 4 || sizes.rows.length > 32) throw new RangeError("params: rows must list 4 to 32 tables.");

  const biases = state.table("bias predictor", { entries: biasEntries, bits: 2, initial: Bias.Unseen });
  const unbiased = state.register("unbiased branches", { bits: indexBits(serverBranches + 1) });
  const clock = state.register("interval clock", { bits: indexBits(interval + 2) });

  // Profile-directed adaptation. Of the paper's signs of a workload, a branch trace shows only the count of branches.
  const forced = workload === "detect" ? null : WORKLOADS.indexOf(workload);
  const detectWorkload = (): number => forced ?? (unbiased.get() === serverBranches ? SERV : INT);

  const loop = createLoopPredictor(state.scope("loop"), loopSets);
  const perceptron = createMacPerceptron(state.scope("perceptron"), sizes, detectWorkload);
  const isLoop = state.scratch(false);
  const prediction = state.scratch(false);

  function learnBias(pc: number, taken: boolean): void {
    const bias = biases.get(pc % biasEntries);
    const seen = taken ? Bias.AlwaysTaken : Bias.NeverTaken;
    if (bias === seen) return;
    biases.set(pc % biasEntries, bias === Bias.Unseen ? seen : Bias.Unbiased);
    if (bias !== Bias.Unseen) unbiased.set(Math.min(unbiased.get() + 1, serverBranches));
  }

  function trainUnbiased(pc: number, taken: boolean): void {
    loop.train(pc, taken, prediction.get() !== taken);
    if (isLoop.get()) return;
    perceptron.train(pc, taken);
    if (interval > 0 && clock.get() === interval) {
      perceptron.adapt(pc);
      clock.set(0);
    }
  }

  return {
    predict({ pc }) {
      const bias = biases.get(pc % biasEntries);
      if (bias !== Bias.Unbiased) return bias === Bias.AlwaysTaken;
      isLoop.set(loop.claims(pc));
      prediction.set(isLoop.get() ? loop.predict() : perceptron.predict(pc));
      return prediction.get();
    },
    update({ pc }, taken) {
      clock.set(Math.min(clock.get() + 1, interval));
      if (biases.get(pc % biasEntries) === Bias.Unbiased) trainUnbiased(pc, taken);
      else learnBias(pc, taken);
      perceptron.push(pc, taken);
    },
  };
});
