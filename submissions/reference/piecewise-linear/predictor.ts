import { bitAt, createHistory, createLocalHistories, definePredictor, readParams } from "cbp-harness/sdk";
import { createLengthFitting, LONGEST_GLOBAL, LONGEST_LOCAL } from "./length-fitting.js";

const WEIGHTS = 8590;
const BIASES = 599;
const LOCAL_HISTORIES = 55;
/** Above 0, because most branches are not taken. */
const TAKEN_FROM = 3;

/** Where each kind of input starts along the third axis of W, so that no two kinds ask for the same weight. */
const GLOBAL = 1;
const LOCAL = 64;
const EXTRA_BIAS = 96;
const INVERTED_BIAS = 128;
const REPEATED_GLOBAL = 160;

/** Packs the paper's unbounded array W[branch, earlier branch, position] into one table. */
function hash(pc: number, earlierPc: number, position: number): number {
  return ((Math.imul(pc, 511_387) ^ Math.imul(earlierPc, 660_509) ^ Math.imul(position, 1_289_381)) >>> 0) % WEIGHTS;
}

/** Jiménez's piecewise linear predictor: a perceptron whose weights are chosen by the path that led to the branch. */
export default definePredictor((state, params) => {
  readParams(params, {});
  const weights = state.counters("weights", { entries: WEIGHTS, bits: 7 });
  const biases = state.counters("bias weights", { entries: BIASES, bits: 7 });
  const addresses = createHistory(state, "global addresses", { length: LONGEST_GLOBAL, symbolBits: 8 });
  const outcomes = createHistory(state, "global outcomes", { length: LONGEST_GLOBAL });
  const local = createLocalHistories(state, "local histories", { entries: LOCAL_HISTORIES, bits: LONGEST_LOCAL });
  const fitting = createLengthFitting(state.scope("length fitting"), biases);
  const output = state.scratch(0);

  /** Visits each weight of this prediction with its input: 1 if the weight is added, 0 if it is subtracted. */
  function forEachInput(pc: number, visit: (weight: number, input: number) => void): void {
    const shape = fitting.shape();
    const own = local.get(pc);
    for (let i = 0; i < shape.global; i++) visit(hash(pc, addresses.at(i), GLOBAL + i), outcomes.at(i));
    for (let i = 0; i < shape.local; i++) visit(hash(pc, 0, LOCAL + i), bitAt(own, i));
    // The most telling inputs get several weights each, so that one collision in the table does less harm.
    for (let i = 0; i < shape.extraBiases; i++) visit(hash(pc, 0, EXTRA_BIAS + i), 1);
    for (let i = 0; i < shape.repeatedGlobal; i++)
      visit(hash(pc, addresses.at(i), REPEATED_GLOBAL + i), outcomes.at(i));
    for (let i = 0; i < shape.invertedBiases; i++) visit(hash(pc, 0, INVERTED_BIAS + i), 0);
  }

  return {
    predict({ pc }) {
      let sum = biases.get(pc % BIASES);
      forEachInput(pc, (weight, input) => {
        sum += weights.get(weight) * (2 * input - 1);
      });
      output.set(sum);
      return sum >= TAKEN_FROM;
    },
    update({ pc }, taken) {
      const { lowerTheta, upperTheta } = fitting.shape();
      const sum = output.get();
      const wrong = sum >= TAKEN_FROM !== taken;
      if (wrong || (lowerTheta < sum && sum < upperTheta)) {
        biases.train(pc % BIASES, taken);
        forEachInput(pc, (weight, input) => weights.train(weight, input === +taken));
      }
      addresses.push(pc);
      outcomes.push(taken);
      local.push(pc, taken);
      fitting.advance();
    },
  };
});
