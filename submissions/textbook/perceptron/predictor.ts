import { clamp, createLocalHistories, createShiftRegister, definePredictor, readParams } from "cbp-harness/sdk";

export default definePredictor((state, params) => {
  const { globalBits, localBits, localHistories, weightBits, ...given } = readParams(params, {
    globalBits: { default: 28, min: 1, max: 128 },
    localBits: { default: 0, max: 32 },
    localHistories: { default: 1024, min: 1, max: 2 ** 20 },
    weightBits: { default: 8, min: 2, max: 16 },
    rows: { default: undefined, min: 1, max: 2 ** 20 },
    threshold: { default: undefined, max: 2 ** 20 },
  });
  const inputs = globalBits + localBits;
  const rowLength = 1 + inputs;
  const historyCost = globalBits + localHistories * localBits;
  const {
    rows = Math.floor((65536 - historyCost) / (rowLength * weightBits)),
    threshold = Math.floor(1.93 * inputs + 14),
  } = given;
  if (rows < 1) {
    throw new RangeError("params: the histories leave no room for weights in 64k. Shrink them, or set rows.");
  }

  // A row holds the bias weight, then one weight per input.
  const weights = state.table("weights", { entries: rows * rowLength, bits: weightBits, signed: true });
  const global = createShiftRegister(state, "global history", { bits: globalBits });
  const local =
    localBits > 0 ? createLocalHistories(state, "local histories", { entries: localHistories, bits: localBits }) : null;
  const output = state.scratch(0);
  const heaviest = 2 ** (weightBits - 1) - 1;

  /** Visits each weight of this branch's perceptron with its input: 1 for taken, -1 for not taken. */
  function forEachWeight(pc: number, visit: (slot: number, x: number) => void): void {
    const row = (pc % rows) * rowLength;
    visit(row, 1);
    for (let i = 0; i < globalBits; i++) visit(row + 1 + i, 2 * global.slice(i, 1) - 1);
    if (!local) return;
    for (let i = 0; i < localBits; i++) visit(row + 1 + globalBits + i, 2 * local.slice(pc, i, 1) - 1);
  }

  return {
    predict({ pc }) {
      let y = 0;
      forEachWeight(pc, (slot, x) => {
        y += weights.get(slot) * x;
      });
      output.set(y);
      return y >= 0;
    },
    update({ pc }, taken) {
      const y = output.get();
      const t = taken ? 1 : -1;
      const missed = taken ? y < 0 : y >= 0;
      if (missed || Math.abs(y) <= threshold) {
        forEachWeight(pc, (slot, x) => weights.set(slot, clamp(weights.get(slot) + t * x, -heaviest - 1, heaviest)));
      }
      global.push(taken);
      local?.push(pc, taken);
    },
  };
});
