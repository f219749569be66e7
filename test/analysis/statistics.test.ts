import { expect, test } from "vitest";
import { explainEntry } from "../../harness/analysis/explain.js";
import { explanationReport } from "../../harness/analysis/reports/explain-report.js";
import { entryFiles, patternTrace } from "../support/entries.js";
import { expectSameAsPlainJavaScript } from "../support/predictors.js";
import { bodySource, quickAudit } from "../support/quick-audit.js";
import { bench } from "./support.js";

const counting = (setup: string, update: string) =>
  bodySource(`${setup}
const t = state.counters("t", { entries: 16, bits: 2 });
return {
  predict: ({ pc }) => t.taken(pc & 15),
  update({ pc }, taken) { ${update}
    t.train(pc & 15, taken); },
};`);

const COUNTING = counting(
  `const [all, misses, halves] = ["all", "misses", "halves"].map((name) => state.statistic(name));
const sides = ["even", "odd"].map((name) => state.scope("pc").statistic(name));`,
  "all.add(); misses.add(t.taken(pc & 15) !== taken); if (taken) halves.add(-0.5); sides[pc & 1].add(pc);",
);

test("statistics cost no bits, and leave the scoring program as it is, byte for byte", async () => {
  const [without, counted] = [await quickAudit(counting("", "")), await quickAudit(COUNTING)];
  expect(counted).toMatchObject({
    ok: true,
    warnings: [],
    bits: 32,
    structures: without.structures,
    rom: { charged: 0 },
  });
  expect(counted.program.wasm).toEqual(without.program.wasm);
});

test("an entry with statistics runs under --debug as it does when observed", async () => {
  expect((await expectSameAsPlainJavaScript(COUNTING, undefined, { observe: "touches" })).fault).toBeUndefined();
});

test.each(["n.get()", "n.total", "n.set(1)"])("%s is refused, since a statistic cannot be read", async (use) => {
  const { findings } = await quickAudit(counting('const n = state.statistic("n");', `if (${use}) return;`));
  expect(findings).toMatchObject([{ code: "undefined-name", message: expect.stringContaining("only add") }]);
});

test("add gives nothing back", async () => {
  const update = "if (n.add() !== undefined) return;";
  const [without, asking] = [counting("", ""), counting('const n = state.statistic("n");', update)];
  expect((await quickAudit(asking)).program.wasm).toEqual((await quickAudit(without)).program.wasm);
});

test("explain gives each total, by trace and in all", async () => {
  const { entry, set, options } = await bench({
    ...entryFiles("mine", COUNTING.files.get("predictor.ts")),
    "set/A-1.csv": patternTrace("TTTN", 100, 3),
    "set/B-1.csv": patternTrace("N", 50, 2),
  });
  const explanation = await explainEntry(entry("mine"), set, options);
  expect(explanation.statistics).toEqual([
    { name: "all", total: 450, byTrace: [400, 50] },
    { name: "misses", total: 101, byTrace: explanation.traces.map(({ mispredictions }) => mispredictions) },
    { name: "halves", total: -150, byTrace: [-150, 0] },
    { name: "pc/even", total: 100, byTrace: [0, 100] },
    { name: "pc/odd", total: 1200, byTrace: [1200, 0] },
  ]);
  const { rows } = explanationReport(explanation, 0).parts.find(({ id }) => id === "statistics");
  expect(rows[1].cells).toMatchObject(["misses", { text: "101" }, { text: "22.44" }]);
});
