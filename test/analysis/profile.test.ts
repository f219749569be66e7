import { expect, test } from "vitest";
import { Profiler } from "../../harness/analysis/profile.js";
import { blockOf } from "../support/traces.js";

const alwaysTaken = { run: (_block, _concealment, predictions) => predictions.fill(1) };

function profileOf(branches, blockSize) {
  const profiler = new Profiler(alwaysTaken, { branches: branches.length });
  for (let start = 0; start < branches.length; start += blockSize)
    profiler.add(blockOf(branches.slice(start, start + blockSize)));
  return profiler.finish();
}

const twoPhases = Array.from({ length: 300 }, (_, step) => [
  { pc: 0xfffffff0, taken: step >= 100 },
  { pc: 8, taken: true, kind: "call" },
]).flat();

test("misses are booked to their branch and their stretch, and other branches only take up time", () => {
  const { branches, timeline } = profileOf(twoPhases, 600);
  expect(branches).toEqual([{ pc: 0xfffffff0, executions: 300, taken: 200, mispredictions: 100, pattern: "biased" }]);
  expect(timeline.map((stretch) => stretch.mispredictions)).toEqual([...Array(20).fill(5), ...Array(40).fill(0)]);
  expect(timeline[0]).toMatchObject({ branches: 10, conditional: 5 });
});

test("the profile does not depend on where blocks end", () => {
  for (const size of [1, 7, 10]) expect(profileOf(twoPhases, size)).toEqual(profileOf(twoPhases, 600));
});

test.each([1, 59, 61, 119])("a trace of %i branches has no empty stretch and loses no branch", (length) => {
  const sizes = profileOf(twoPhases.slice(0, length), 50).timeline.map((stretch) => stretch.branches);
  expect([Math.min(...sizes) > 0, sizes.reduce((sum, size) => sum + size)]).toEqual([true, length]);
});
