import { expect, test } from "vitest";
import { audit } from "../support/predictors.js";

test("a row of weights is summed and trained in vectors", async () => {
  const { program } = await audit(`const weights = state.table("weights", { entries: 64, bits: 8, signed: true });
    return {
      predict({ pc }) { let sum = 0; for (let i = 0; i < 16; i++) sum += weights.get(i) * ((pc >> i) & 1 ? 1 : -1); return sum >= 0; },
      update(_, taken) { for (let i = 0; i < 16; i++) weights.set(i, weights.get(i) + (taken ? 1 : -1)); },
    };`);
  const [dotProduct, narrowing] = [Buffer.of(0xfd, 0xba, 1), Buffer.of(0xfd, 101)];
  expect([dotProduct, narrowing].map((opcode) => Buffer.from(program.wasm).includes(opcode))).toEqual([true, true]);
});
