import fc from "fast-check";
import { test } from "vitest";
import { expectSameAsPlainJavaScript, sourceOf } from "../support/predictors.js";
import { randomPredictor } from "./random-predictor.js";

// Set these to search further than every test run does.
const seed = Number(process.env.CBP_FUZZ_SEED ?? 2004);
const numRuns = Number(process.env.CBP_FUZZ_RUNS ?? 30);

test(
  "compiled code and plain JavaScript agree on every prediction and on the final state",
  { timeout: numRuns * 20_000 },
  () =>
    fc.assert(
      fc.asyncProperty(randomPredictor, async (body) => void (await expectSameAsPlainJavaScript(sourceOf(body)))),
      { seed, numRuns, endOnFailure: true },
    ),
);
