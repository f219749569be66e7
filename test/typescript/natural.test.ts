import { expect, test } from "vitest";
import { expectSameAsPlainJavaScript } from "../support/predictors.js";
import { bodySource, quickAudit } from "../support/quick-audit.js";

test("an array of objects that hold registers costs what two tables would", async () => {
  const audit = await quickAudit(
    bodySource(`const rows = Array.from({ length: 1500 }, (_, n) => ({
  owner: state.register("owner " + n, { bits: 7 }),
  last: state.register("last " + n, { bits: 1 }),
}));
return {
  predict({ pc }) { const { owner, last } = rows[pc % 1500]; return owner.get() === pc >>> 25 && last.get() === 1; },
  update({ pc }, taken) { const row = rows[pc % 1500]; row.owner.set(pc >>> 25); row.last.set(+taken); },
};`),
  );
  expect(audit).toMatchObject({ bits: 1500 * 8, rom: { charged: 0 }, findings: [], warnings: [] });
});

test("the powers that --debug remembers are those that the compiled hooks work out", async () => {
  const { mispredictions } = await expectSameAsPlainJavaScript(
    bodySource(`const sum = state.register("sum", { bits: 32 });
return {
  predict: ({ pc }) => ((pc * 31) % 2 ** 32) + sum.get() > 3 ** 20,
  update({ pc }) { sum.set(sum.get() + 3 ** (pc & 15) + (pc & 15) ** 3 + 1.5 ** (pc % 40) + Math.sign((pc & 1 ? -0 : 0) ** -3)); },
};`),
  );
  expect(mispredictions).toBeGreaterThan(0);
});
