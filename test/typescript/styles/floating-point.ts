import { definePredictor } from "cbp-harness/sdk";

const INPUTS = 12;
const SCALE = 256;
const DECAY = Array.from({ length: INPUTS }, (_, age) => 0.95 ** age);
const sigmoid = (x: number) => 1 / (1 + Math.exp(-x));

export default definePredictor((state) => {
  const weights = state.table("weights", { entries: 61 * INPUTS, bits: 12, signed: true });
  const history = state.register("history", { bits: INPUTS });
  const probability = state.scratch(0.5);
  const inputs = () => DECAY.map((decay, age) => ((history.get() >> age) & 1 ? decay : -decay));
  return {
    predict({ pc }) {
      const score = inputs().reduce((sum, x, i) => sum + (x * weights.get((pc % 61) * INPUTS + i)) / SCALE, 0);
      probability.set(sigmoid(score));
      return probability.get() >= 0.5;
    },
    update({ pc }, taken) {
      const error = (taken ? 1 : 0) - probability.get();
      for (const [i, x] of inputs().entries()) {
        const at = (pc % 61) * INPUTS + i;
        weights.set(at, Math.min(2047, Math.max(-2048, Math.round(weights.get(at) + 0.3 * error * x * SCALE))));
      }
      history.set((history.get() << 1) | Number(taken));
    },
  };
});
