import { expect, test } from "vitest";
import { readParams } from "../../harness/sdk/index.js";

const RULES = {
  history: { default: 15, min: 1, max: 30 },
  index: { default: undefined },
  shift: { default: "right", choices: ["left", "right"] },
  path: { default: true },
  lengths: { default: [4, 8], max: 64 },
};

test("what is left out takes its default", () => {
  expect(readParams({}, RULES)).toEqual({ history: 15, index: undefined, shift: "right", path: true, lengths: [4, 8] });
});

test("what is given is kept, false and 0 included", () => {
  const given = { history: 30, index: 0, shift: "left", path: false, lengths: [0] };
  expect(readParams(given, RULES)).toEqual(given);
});

test.each([
  [{ histroy: 8 }, 'there is no "histroy". This predictor takes history, index, shift, path, lengths.'],
  [{ toString: 8 }, 'there is no "toString"'],
  [{ history: 31 }, "history must be a whole number from 1 to 30, not 31."],
  [{ history: "8" }, 'history must be a whole number from 1 to 30, not "8".'],
  [{ history: null }, "history must be a whole number from 1 to 30, not null."],
  [{ index: -1 }, "index must be a whole number of 0 or more, not -1."],
  [{ shift: "up" }, 'shift must be one of "left", "right", not "up".'],
  [{ path: 1 }, "path must be true or false, not 1."],
  [{ lengths: 4 }, "lengths must be a list of numbers such as [4,8], not 4."],
  [{ lengths: [] }, "lengths must be a list of numbers"],
  [{ lengths: [4, 65] }, "each of lengths must be a whole number from 0 to 64, not 65."],
])("%j is refused", (params, message) => {
  expect(() => readParams(params, RULES)).toThrow(message);
});

test("a predictor without parameters says so", () => {
  expect(() => readParams({ size: 1 }, {})).toThrow("This predictor takes none.");
});
