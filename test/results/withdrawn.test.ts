import { expect, test } from "vitest";
import { forgetWithdrawn } from "../../harness/results/collect.js";
import { readStoredResults, writeStoredResults } from "../../harness/results/stored.js";
import { temporaryFolder } from "../support/environment.js";
import { record, resultsOf } from "../support/results.js";

test("a withdrawn entry's record, with its authors' names, leaves every set", () => {
  const root = temporaryFolder();
  const sets = ["public", "hidden"];
  for (const name of sets) writeStoredResults(root, { ...resultsOf([record("gone", 1), record("stays", 2)]), name });
  forgetWithdrawn(root, [{ id: "stays" }]);
  expect(sets.map((name) => readStoredResults(root, name).entries.map(({ id }) => id))).toEqual([["stays"], ["stays"]]);
});
