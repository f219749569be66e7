import fc from "fast-check";
import { expect, test } from "vitest";
import { describeGap, measureGap } from "../../harness/ranking/noise.js";

const zeros = (length) => Array(length).fill(0);

test("a small lead on every trace is clear, however much the traces differ", () => {
  const a = [0.1, 20, 3, 9, 0.5, 14];
  const gap = measureGap(
    a,
    a.map((score) => score + 0.01),
  );
  expect(gap).toMatchObject({ verdict: "clear", wins: 6, losses: 0, difference: expect.closeTo(0.01) });
});

test("a large lead that comes from one trace is noise", () => {
  expect(measureGap(zeros(8), [9, -0.1, 0.1, -0.1, 0.1, -0.1, 0.1, -0.1]).verdict).toBe("noise");
});

test("equal scores and too few traces get no interval", () => {
  expect(measureGap([1, 2], [1, 2])).toMatchObject({ verdict: "identical", interval: null });
  expect(measureGap(zeros(5), [1, 1, 1, 1, 1])).toMatchObject({ verdict: "too-few-traces", interval: null });
});

test("the interval is repeatable, mirrors when the entries swap, and is near Student's", () => {
  const b = Array.from({ length: 20 }, (_, trace) => trace - 4.5);
  const { interval } = measureGap(zeros(20), b);
  expect(measureGap(zeros(20), b).interval).toEqual(interval);
  expect(measureGap(b, zeros(20)).interval).toEqual([-interval[1], -interval[0]]);
  const halfWidth = 2.093 * Math.sqrt(35 / 20);
  expect(Math.abs(interval[0] - (5 - halfWidth)) + Math.abs(interval[1] - (5 + halfWidth))).toBeLessThan(0.3);
});

test.each([6, 20])("on %i traces, about one in twenty pairs of equally good entries is called clear", (traces) => {
  const pairs = 800;
  const draws = fc.sample(fc.noBias(fc.integer({ min: -999, max: 999 })), { seed: 1, numRuns: 2 * pairs * traces });
  let clear = 0;
  while (draws.length > 0)
    clear += Number(measureGap(draws.splice(-traces), draws.splice(-traces)).verdict === "clear");
  expect(clear / pairs).toBeGreaterThan(0.025);
  expect(clear / pairs).toBeLessThan(0.08);
});

test("the words name the leader, whichever side it is", () => {
  expect(describeGap(measureGap([2, 2, 2, 2, 2, 2], [1, 1, 1, 1, 1, 1]), "a", "b", "MPKI")).toBe(
    "b leads a by 1.000 MPKI and is better on 6 of 6 traces. That is more than noise: " +
      "the order should hold on other traces like these (95% interval 1.000 to 1.000).",
  );
});

test("weights decide the lead as they decide the mean, and equal ones change nothing", () => {
  const [a, b] = [zeros(6), [-4, 1, 1, 1, 1, 1]];
  const weighing = (...weights: number[]) => weights.map((weight) => ({ weight }));
  expect(measureGap(a, b, weighing(5, 1, 1, 1, 1, 1)).difference).toBe(-1.5);
  expect(measureGap(a, b, weighing(2, 2, 2, 2, 2, 2))).toEqual(measureGap(a, b));
});
