import { expect, test } from "vitest";
import { createRandom } from "../../harness/sdk/index.js";
import { declare } from "./declare.js";

const source = (seed) => declare((state) => createRandom(state, "random", { seed }));
function draw(count, seed, pick = (random) => random.next()) {
  const { built } = source(seed);
  return Array.from({ length: count }, () => pick(built));
}

test("it costs 32 bits", () => {
  expect(source(undefined).bits).toBe(32);
});

test("the sequence never changes, since stored scores depend on it", () => {
  const mix = (value, shift, factor) => BigInt.asUintN(32, (value ^ (value >> shift)) * factor);
  const nth = (seed, n) => {
    const counter = BigInt.asUintN(32, BigInt(seed) + BigInt(n) * 0x9e3779b9n);
    return Number(mix(mix(mix(counter, 16n, 0x85ebca6bn), 13n, 0xc2b2ae35n), 16n, 1n));
  };
  for (const seed of [0, 1, 2 ** 32 - 1]) expect(draw(4, seed)).toEqual([1, 2, 3, 4].map((n) => nth(seed, n)));
});

test("successive draws are even and independent", () => {
  const counts = new Array(12).fill(0);
  for (const pair of draw(60_000, 0, (random) => random.below(3) * 4 + random.below(4))) counts[pair]++;
  // Four standard deviations.
  for (const count of counts) expect(Math.abs(count - 5000)).toBeLessThan(270);
});

test("oneIn is true about as often as it says, and always for 1", () => {
  const hits = draw(32_000, 7, (random) => random.oneIn(32)).filter(Boolean).length;
  expect(Math.abs(hits - 1000)).toBeLessThan(125);
  expect(draw(100, 7, (random) => random.oneIn(1))).not.toContain(false);
});

test("a seed that does not fit is refused", () => {
  expect(() => source(-1)).toThrow("random: seed must be a whole number from 0 to 4294967295, not -1.");
});
