import { expect, test } from "vitest";
import { combinationsOf, parseGrid } from "../../harness/analysis/grid.js";

test.each([
  ["8..11", [8, 9, 10, 11]],
  ["8..20:5", [8, 13, 18]],
  ["256..1024:x2", [256, 512, 1024]],
  ["0.1..0.3:0.1", [0.1, 0.2, 0.3]],
  ["-0.3..0:0.1", [-0.3, -0.2, -0.1, 0]],
  ["-1..1, 5, 1", [-1, 0, 1, 5]],
  ["true,GAg,0x10", [true, "GAg", 16]],
  ['[4,8],[4,8,16],"a,b","1..2"', [[4, 8], [4, 8, 16], "a,b", "1..2"]],
])("%s lists its values", (text, values) => {
  expect(parseGrid([`key=${text}`]).get("key")).toEqual(values);
});

test.each([
  [[], /needs --param/],
  [["history"], /needs key=values/],
  [["a=1,,2"], /empty value/],
  [["a=20..8"], /smaller end first/],
  [["a=8.."], /not a range/],
  [["a=8...12"], /not a range/],
  [["a=1..4:0"], /never ends/],
  [["a=0..4:x2"], /never ends/],
  [["a=[1,2"], /not valid JSON/],
  [["a=1", "a=2"], /given twice/],
  [["a=1..999999999999"], /at most 2,000/],
  [["a=1..100", "b=1..100"], /10,000 combinations/],
])("%j is refused with the fix", (pairs, message) => {
  expect(() => parseGrid(pairs)).toThrow(message);
});

test("every combination comes once, the last parameter changing fastest", () => {
  expect(combinationsOf(parseGrid(["a=1,2", "b=x,y"])).map(({ a, b }) => a + b)).toEqual(["1x", "1y", "2x", "2y"]);
});
