import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { buildBoard } from "../../harness/board/board.js";
import { formatMarkdown } from "../../harness/board/markdown.js";
import { locateSources } from "../../harness/board/sources.js";
import { findEntries } from "../../harness/entries/find.js";
import { resolveTraces, runEntries } from "../../harness/index.js";
import { recordOf, stillHolds } from "../../harness/results/records.js";
import { readStoredResults, setDigest } from "../../harness/results/stored.js";
import { loadCompetition } from "../../harness/rules/index.js";
import { sha256 } from "../../harness/support/digest.js";
import { readManifest } from "../../harness/traces/index.js";
import { root } from "../support/environment.js";

const competition = loadCompetition(root);
const { rules } = competition;
const all = findEntries([], competition);
const bundled = all.filter((entry) => entry.bundled);

/** Simulating everything takes an hour, so these stand for the counts that `cbp leaderboard --no-cache` last gave. */
const COUNTS = { starter: "3964228fcc0a401f", cbp1: "2bc085a3e9980cb3" };

describe.each(["starter", "cbp1"])("the committed results on %s", (set) => {
  const fix = `run \`npx cbp leaderboard --traces ${set}\``;
  const stored = readStoredResults(root, set);

  test("are for the traces of its manifest", () => {
    expect(setDigest(stored.traces), fix).toBe(setDigest(readManifest(set).traces));
  });

  test("hold the counts that were simulated", () => {
    const counts = stored.entries
      .filter(({ kind }) => kind !== "entrant")
      .map((record) => [record.id, record.mispredictions]);
    const advice = "If `cbp leaderboard` wrote the new counts, put this digest in COUNTS. Never edit a count";
    expect(sha256(JSON.stringify(counts)).slice(0, 16), advice).toBe(COUNTS[set]);
  });

  test.each(bundled.map((entry) => [entry.id, entry]))("hold a score for the present source of %s", (id, entry) => {
    const record = stored.entries.find((candidate) => candidate.id === id);
    expect(record?.status, fix).toBe("scored");
    expect(stillHolds(record, entry, rules), fix).toBe(true);
    expect(record, fix).toEqual(recordOf(entry, record, rules, record.set));
  });
});

test("the entries of the limited tracks give their committed counts on the shortest starter trace", async () => {
  const { traces } = await resolveTraces(["starter"]);
  const [shortest] = traces.toSorted((a, b) => a.conditional - b.conditional);
  const entries = bundled.filter((entry) => entry.manifest.track !== "unlimited");
  const stored = readStoredResults(root, "starter");
  const place = stored.traces.findIndex(({ digest }) => digest === shortest.digest);
  for (const result of await runEntries(entries, { name: "one", traces: [shortest] }, { rules })) {
    const record = stored.entries.find(({ id }) => id === result.id);
    expect([result.bits, result.traces[0]?.mispredictions], result.id).toEqual([
      record.bits,
      record.mispredictions[place],
    ]);
  }
});

test("the committed Markdown board is the one that the committed results give", () => {
  const board = buildBoard(readStoredResults(root, rules.sets.public), rules, readStoredResults(root, "hidden"));
  const committed = readFileSync(join(root, "leaderboard/README.md"), "utf8").replaceAll("\r\n", "\n");
  expect(committed, "run `npx cbp leaderboard`").toBe(formatMarkdown(board, locateSources(all, root, undefined)));
});
