import { expect, test } from "vitest";
import { findEntries, loadCompetition } from "../../harness/index.js";
import { recordOf, stillHolds } from "../../harness/results/records.js";
import { competitionFolder, entryFiles } from "../support/entries.js";

test.each([
  ["trace-timeout", "", false],
  ["compile-timeout", "", false],
  ["setup-timeout", "", false],
  ["setup-crashed", "", false],
  ["simulation-crashed", "", false],
  ["too-complex", "Compiling took over 120 s or 1024 MB.", false],
  ["too-complex", "The code nests over 400 levels deep.", true],
  ["over-budget", "", true],
  ["index-out-of-range", "", true],
])("whether a stored %s (%s) is reused: %s", (code, message, reused) => {
  const competition = loadCompetition(competitionFolder(entryFiles("mine")));
  const [entry] = findEntries(["mine"], competition);
  const findings = [{ code, message, file: "predictor.ts", line: 1 }];
  const verdict = { status: "failed", findings, bits: 32, storage: [], mispredictions: [] };
  expect(stillHolds(recordOf(entry, verdict, competition.rules, "set"), entry, competition.rules)).toBe(reused);
});
