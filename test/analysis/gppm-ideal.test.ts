import { join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { controlFlowOf } from "../../harness/analysis/control-flow.js";
import { gppmIdeal } from "../../harness/analysis/gppm-ideal.js";
import { readBlocks, resolveTraces } from "../../harness/traces/index.js";
import { realTraces } from "../support/environment.js";

/** The definition, with no tree: the commoner outcome after each path of the full length. */
function byDefinition(steps, length) {
  const outcomes = new Map();
  steps.forEach((step, position) => {
    const path = `${steps.slice(Math.max(0, position - length + 1), position)} ${step >> 1}`;
    outcomes.set(path, outcomes.get(path) ?? [0, 0]);
    outcomes.get(path)[step & 1]++;
  });
  return [...outcomes.values()].reduce((sum, counts) => sum + Math.min(...counts), 0);
}

test("the ideal agrees with its definition, and a smaller table lies between it and a static profile", () => {
  const flows = fc.array(fc.nat(4), { maxLength: 300, size: "max" });
  const property = fc.property(flows, fc.integer({ min: 1, max: 8 }), fc.nat(10), (steps, length, tableSize) => {
    const ideal = gppmIdeal(Int32Array.from(steps), length, tableSize);
    expect(ideal.mispredictions).toBe(byDefinition(steps, length));
    expect(ideal.limitedMispredictions).toBeGreaterThanOrEqual(ideal.mispredictions);
    expect(ideal.limitedMispredictions).toBeLessThanOrEqual(byDefinition(steps, 1));
  });
  fc.assert(property, { seed: 1, numRuns: 200 });
});

test("a loop's exit is predictable only from a path as long as the loop", () => {
  const steps = Int32Array.from(`0${"11110".repeat(10)}`, Number).subarray(1);
  expect(gppmIdeal(steps, 4, 9)).toEqual({ mispredictions: 10, usefulSequences: 0, limitedMispredictions: 10 });
  expect(gppmIdeal(steps, 5, 9)).toEqual({ mispredictions: 0, usefulSequences: 1, limitedMispredictions: 0 });
});

// Table 1 of the paper: N, |S*|, m(S*), and m(T) for 4,096 sequences.
test.skipIf(!realTraces).each([
  ["FP-1", 173, 7564, 20210, 23059],
  ["FP-2", 191, 5852, 9321, 10974],
  ["FP-3", 200, 124, 1345, 1345],
  ["FP-4", 200, 103, 2244, 2244],
  ["FP-5", 200, 57, 589, 589],
])("on %s it gives the paper's figures", async (name, length, usefulSequences, mispredictions, limited) => {
  const [trace] = (await resolveTraces([join(realTraces, `cbp1/DIST-${name}.bz2`)])).traces;
  const ideal = gppmIdeal(controlFlowOf(readBlocks(trace), trace.conditional), length, 4096);
  expect(ideal).toMatchObject({ usefulSequences, mispredictions });
  // Where the table is full, the paper does not say which of equally useful sequences it keeps.
  expect(Math.abs(ideal.limitedMispredictions / limited - 1)).toBeLessThanOrEqual(usefulSequences > 4096 ? 0.015 : 0);
});
