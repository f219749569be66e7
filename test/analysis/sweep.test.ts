import { expect, test } from "vitest";
import { parseGrid } from "../../harness/analysis/grid.js";
import { sweepEntry } from "../../harness/analysis/sweep.js";
import { entryFiles, predictor } from "../support/entries.js";
import { csvOf } from "../support/traces.js";
import { bench } from "./support.js";

test("a sweep keeps every combination, finds the best for each track, and is cached", async () => {
  const slot = "branch.pc % table.entries";
  const code = predictor(`return table.taken(${slot});`, `table.train(${slot}, taken);`);
  // The branches disagree, and share a counter in a table of up to 32,768 entries that is a power of two.
  const clash = [
    { pc: 0, taken: true },
    { pc: 32_768, taken: false },
  ];
  const { set, entry, options } = await bench({
    ...entryFiles("a", code),
    "set/t.csv": csvOf(Array(50).fill(clash).flat()),
  });
  const grid = parseGrid(["entries=0,4,32768,65536"]);
  const { combinations, best } = await sweepEntry(entry("a"), grid, set, options);
  expect(
    combinations.map(({ status, bits, pareto, traces }) => [status, bits, pareto, traces[0]?.mispredictions]),
  ).toEqual([
    ["failed", 0, false, undefined],
    ["ok", 8, true, 50],
    ["ok", 65_536, false, 50],
    ["over-budget", 131_072, true, 1],
  ]);
  expect(best.map(({ track, combination }) => `${track} ${combination}`)).toEqual([
    "32k 1",
    "64k 1",
    "256k 3",
    "unlimited 3",
  ]);
  expect((await sweepEntry(entry("a"), grid, set, options)).simulated).toBe(0);
});
