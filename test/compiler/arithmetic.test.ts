import { createHash } from "node:crypto";
import fc from "fast-check";
import { expect, test } from "vitest";
import { LIBRARY } from "../../harness/program/library.js";
import { power } from "../../harness/support/power.js";

test("a power is within one unit in the last place of the engine's", () => {
  const exponents = fc.oneof(fc.double(), fc.integer({ min: -40, max: 40 }), fc.double({ min: -9, max: 9 }));
  fc.assert(
    fc.property(fc.oneof(fc.double(), fc.double({ min: -99, max: 99 })), exponents, (base, exponent) => {
      const [ours, engines] = [power(base, exponent), base ** exponent];
      if (!Object.is(ours, engines))
        expect(Math.abs(ours - engines)).toBeLessThanOrEqual(Math.max(Math.abs(engines) * 2 ** -52, 5e-324));
    }),
    { seed: 754, numRuns: 20_000 },
  );
});

test("a power that a double can hold is exact", () => {
  for (let base = 2n; base < 40n; base++) {
    for (let exponent = 0n; base ** exponent <= 2n ** 53n; exponent++) {
      expect(power(Number(base), Number(exponent))).toBe(Number(base ** exponent));
    }
  }
  expect([power(2, -1074), power(2, 1023), power(2, 1024), power(81, 0.25), power(-2, 3)]).toEqual([
    5e-324,
    Number(1n << 1023n),
    Infinity,
    3,
    -8,
  ]);
});

test("the functions that compiled code calls give the same bits on every system and Node version", () => {
  const digest = createHash("sha256");
  for (const name of LIBRARY.filter((item) => item !== "%")) {
    const apply = name === "pow" ? power : Math[name];
    digest.update(Float64Array.from({ length: 20_000 }, (_, i) => apply((i - 4000) / 997, ((i % 200) - 100) / 8) || 0));
  }
  expect(digest.digest("hex").slice(0, 16)).toBe("f15e3aec9f814a2f");
});
