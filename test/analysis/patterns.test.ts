import fc from "fast-check";
import { expect, test } from "vitest";
import { PATTERNS, PatternDetector } from "../../harness/analysis/patterns.js";

/** The class of each outcome, judged before it is known. */
function classes(outcomes) {
  const detector = new PatternDetector();
  return [...outcomes].map((outcome) => {
    const pattern = PATTERNS[detector.classify()];
    detector.record(Number(outcome));
    return pattern;
  });
}

const coin = (percent) => fc.sample(fc.noBias(fc.nat(99)), { seed: 1, numRuns: 5000 }).map((draw) => draw < percent);
const shareOf = (found, pattern) => found.filter((name) => name === pattern).length / found.length;

test.each([
  ["1", "biased"],
  ["0", "biased"],
  ["10", "alternating"],
  ["110", "loop"],
  ["0001", "loop"],
  [`${"1".repeat(99)}0`, "loop"],
  ["11000", "repeating"],
  ["11010", "repeating"],
  ["110100111000101100101110001010", "repeating"],
])("once it has repeated, %s is always %s", (period, pattern) => {
  const settled = classes(period.repeat(100)).slice(Math.max(3 * period.length, 32));
  expect([...new Set(settled)]).toEqual([pattern]);
});

test("a coin shows no pattern, and a loaded one is biased", () => {
  expect(shareOf(classes(coin(50)), "other")).toBeGreaterThan(0.99);
  expect(shareOf(classes(coin(98)), "biased")).toBeGreaterThan(0.9);
});

test("a period above 30 is not detected", () => {
  expect(classes("1101001110001011001011100010100".repeat(20))).not.toContain("repeating");
});

test("the class follows a branch that changes its ways", () => {
  const found = classes("1110".repeat(25) + "1".repeat(100) + "01".repeat(50));
  expect([found[99], found[199], found[299]]).toEqual(["loop", "biased", "alternating"]);
});

test("an outcome that breaks a pattern still counts for that pattern", () => {
  expect(classes(`${"110".repeat(10)}10`).at(-1)).toBe("loop");
});
