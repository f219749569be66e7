import { expect, test } from "vitest";
import { compareEntries } from "../../harness/analysis/compare.js";
import { entryFiles, predictor, TRACE_FILES } from "../support/entries.js";
import { bench } from "./support.js";

const FILES = { ...TRACE_FILES, ...entryFiles("fixed", predictor("return params.taken === true;", "")) };

test("one entry is compared with itself under other params, by trace and by branch", async () => {
  const { set, entry, options } = await bench(FILES);
  const [a, b] = [entry("fixed", { taken: true }), entry("fixed", { taken: false })];
  const { branches, ...scores } = await compareEntries(a, b, set, options);
  expect(branches.map(({ trace, pc, a, b }) => [trace, pc, a, b])).toEqual([
    ["FP-2", 2, 500, 0],
    ["FP-1", 1, 100, 300],
    ["INT-1", 3, 200, 400],
    ["INT-2", 4, 0, 100],
  ]);
  expect(scores.gap).toMatchObject({ wins: 3, losses: 1, verdict: "too-few-traces" });
  expect(scores.summary).toMatch(
    /^fixed \(taken=true\) leads fixed \(taken=false\) by 20\.833 MPKI and is better on 3 of 4/,
  );
  expect(await compareEntries(a, b, set, { ...options, branches: false })).toEqual(scores);
});
