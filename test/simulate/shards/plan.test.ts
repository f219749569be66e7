import { expect, test } from "vitest";
import { parseShard, planShards } from "../../../harness/simulate/shards/plan.js";

test("shards get equal work, though one entry costs a thousand times another", () => {
  const traces = Array.from({ length: 20 }, (_, i) => ({ branches: 0, conditional: 900 + 211 * i }));
  const costs = [10, 10_000, null, 30, 700, 2500];
  const loads = [0, 0, 0, 0, 0, 0, 0];
  for (const [entry, shards] of planShards(costs, traces, loads.length).entries()) {
    expect(shards).toHaveLength(costs[entry] === null ? 0 : 20);
    for (const [place, shard] of shards.entries()) loads[shard - 1] += Number(costs[entry]) * traces[place].conditional;
  }
  expect(Math.max(...loads) / Math.min(...loads)).toBeLessThan(1.01);
});

test("one dear simulation gets a shard to itself", () => {
  expect(planShards([1, 1000, 1, 1], [{ branches: 1, conditional: 1 }], 2)).toEqual([[2], [1], [2], [2]]);
});

test.each(["0/3", "4/3", "1", "1/0", "a/b", "1.5/3", "1/99999"])("--shard %s is refused", (text) => {
  expect(() => parseShard(text)).toThrow(/i\/n|at most/);
});
