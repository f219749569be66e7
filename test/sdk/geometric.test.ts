import { expect, test } from "vitest";
import { geometricLengths } from "../../harness/sdk/index.js";

test("it gives the lengths of the first TAGE paper", () => {
  expect(geometricLengths({ shortest: 5, longest: 130, count: 4 })).toEqual([5, 15, 44, 130]);
  expect(geometricLengths({ shortest: 5, longest: 130, count: 7 })).toEqual([5, 9, 15, 25, 44, 76, 130]);
});

test("a gap spreads out the short lengths, counting from 0, and leaves the long ones", () => {
  const lengths = geometricLengths({ shortest: 1, longest: 400, count: 96, gap: 2 });
  expect(lengths.slice(0, 3)).toEqual([2, 4, 6]);
  expect(lengths.slice(80, 83)).toEqual([162, 165, 176]);
  expect(lengths.at(-1)).toBe(400);
});

test("rounding down does not lose a length that is exactly whole", () => {
  expect(geometricLengths({ shortest: 1, longest: 1000, count: 4, rounding: "down" })).toEqual([1, 10, 100, 1000]);
  expect(geometricLengths({ shortest: 5, longest: 130, count: 4, rounding: "down" })).toEqual([5, 14, 43, 130]);
});

test("a series of one is the longest length", () => {
  expect(geometricLengths({ shortest: 4, longest: 64, count: 1 })).toEqual([64]);
});

test.each([
  [{ shortest: 0, longest: 10, count: 2 }, "shortest must be a whole number of 1 or more, not 0"],
  [{ shortest: 8, longest: 4, count: 2 }, "longest must be a whole number of 8 or more, not 4"],
  [{ shortest: 1, longest: 4, count: 2.5 }, "count must be a whole number"],
  [{ shortest: 1, longest: 4, count: 5 }, "5 lengths at least 1 apart do not fit from 1 to 4"],
  [{ shortest: 1, longest: 4, count: 2, rounding: "up" }, 'rounding must be "nearest" or "down"'],
])("%j is refused", (options, message) => {
  expect(() => geometricLengths(options)).toThrow(message);
});
