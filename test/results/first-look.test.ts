import { expect, test } from "vitest";
import { formatNextSteps } from "../../harness/cli/output/next-steps.js";
import { findEntries, loadCompetition, withParams } from "../../harness/index.js";
import { slowBundledResults } from "../../harness/results/first-look.js";
import { setDigest, writeStoredResults } from "../../harness/results/stored.js";
import { SCORING_VERSION } from "../../harness/simulate/result-cache.js";
import { competitionFolder, entryFiles, predictor } from "../support/entries.js";

test("only a bundled unlimited entry shows stored results, and only those of its present source", () => {
  const competition = loadCompetition(competitionFolder(entryFiles("mine", predictor(), { track: "unlimited" })));
  const entries = findEntries(["gtl", "gshare", "mine"], competition);
  const traces = [{ name: "a", category: null, digest: "a", instructions: 1000, conditional: 100 }];
  const common = { version: 1, params: {}, scoring: SCORING_VERSION, set: setDigest(traces), status: "scored" };
  const results = { findings: [], bits: 5, storage: [], mispredictions: [7] };
  const stored = entries.map(({ id, kind, digest, manifest }) => ({
    ...manifest,
    ...common,
    ...results,
    id,
    kind,
    digest,
  }));
  writeStoredResults(competition.root, { name: "set", traces, entries: stored });

  const rows = slowBundledResults(entries, { traces }, competition);
  expect(rows).toMatchObject([{ id: "gtl", stored: true, mpki: 7, bits: 5 }]);
  expect(formatNextSteps(rows, competition)).toContain("\n  npx cbp run gtl\n");
  expect(slowBundledResults([withParams(entries[0], { changed: true })], { traces }, competition)).toEqual([]);
  expect(slowBundledResults(entries, { traces: [{ ...traces[0], digest: "b" }] }, competition)).toEqual([]);
});
