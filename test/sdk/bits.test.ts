import fc from "fast-check";
import { expect, test } from "vitest";
import { bitAt, clamp, foldBits, indexBits, lowBits, rotateLeft } from "../../harness/sdk/index.js";

const word = fc.integer({ min: -(2 ** 31), max: 2 ** 32 - 1 });
const width = fc.integer({ min: 1, max: 32 });
const seeded = { seed: 1, numRuns: 500 };
const digits = (value) => (value >>> 0).toString(2).padStart(32, "0");

test("lowBits gives the unsigned low bits for every count from 0 to 32", () => {
  const property = fc.property(word, fc.integer({ min: 0, max: 32 }), (value, count) => {
    expect(lowBits(value, count)).toBe(Number(BigInt.asUintN(count, BigInt(value))));
  });
  fc.assert(property, seeded);
});

test("bitAt counts from the lowest bit", () => {
  expect([0, 1, 2, 30, 31].map((position) => bitAt(0x80000005, position))).toEqual([1, 0, 1, 0, 1]);
});

test("rotateLeft brings the bits that leave the top back in at the bottom", () => {
  const property = fc.property(word, fc.nat(100), width, (value, places, bits) => {
    const field = digits(value).slice(-bits);
    const rotated = field.slice(places % bits) + field.slice(0, places % bits);
    expect(rotateLeft(value, places, bits)).toBe(Number.parseInt(rotated, 2));
  });
  fc.assert(property, seeded);
});

test("foldBits sends each bit to its position modulo the width", () => {
  const property = fc.property(word, width, (value, bits) => {
    const positions = [...digits(value)].reverse().flatMap((digit, position) => (digit === "1" ? [position] : []));
    expect(foldBits(value, bits)).toBe(positions.reduce((sum, position) => sum ^ (1 << (position % bits)), 0) >>> 0);
  });
  fc.assert(property, seeded);
});

test("clamp holds a value at either end", () => {
  expect([-5, -4, 0, 3, 4].map((value) => clamp(value, -4, 3))).toEqual([-4, -4, 0, 3, 3]);
});

test("indexBits rounds up", () => {
  expect([1, 2, 3, 1024, 1025, 2 ** 32].map(indexBits)).toEqual([0, 1, 2, 10, 11, 32]);
});
