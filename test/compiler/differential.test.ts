import fc from "fast-check";
import { test } from "vitest";
import { expectSameAsPlainJavaScript, sourceOf } from "../support/predictors.js";
import { randomCells } from "./generators/cells.js";
import { randomPredictor } from "./generators/language.js";
import { randomRows } from "./generators/rows.js";

// Set these to search further than every test run does.
const seed = Number(process.env.CBP_FUZZ_SEED ?? 2004);
const moreRuns = process.env.CBP_FUZZ_RUNS;

test.each([
  ["the language at large", randomPredictor, 20],
  ["narrow cells, shared values and conditional rows", randomCells, 10],
  ["rows of like work", randomRows, 4],
])(
  "the scoring program and plain JavaScript agree on every prediction and on the final state: %s",
  { timeout: Number(moreRuns ?? 30) * 20_000 },
  (_, bodies, quickRuns) =>
    fc.assert(
      fc.asyncProperty(bodies, async (body) => void (await expectSameAsPlainJavaScript(sourceOf(body)))),
      { seed, numRuns: Number(moreRuns ?? quickRuns), endOnFailure: true },
    ),
);
