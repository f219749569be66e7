import { expect, test } from "vitest";
import { spearman, starter } from "../../bench/starter.js";

test("the rank correlation depends on order alone, and ties share a rank", () => {
  expect(spearman([1, 2, 3], [5, 60, 700])).toBe(1);
  expect(spearman([1, 2, 3], [9, 8, 1])).toBe(-1);
  expect(spearman([1, 2, 3, 4], [1, 3, 2, 4])).toBeCloseTo(0.8);
  expect(spearman([1, 2, 3], [1, 1, 2])).toBeCloseTo(Math.sqrt(3) / 2);
});

test("the starter set ranks the bundled entries much as CBP-1 does", async () => {
  const { value: row } = await starter().next();
  expect(row.value).toBeGreaterThanOrEqual(0.9);
});
