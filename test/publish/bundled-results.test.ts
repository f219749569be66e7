import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { findEntries } from "../../harness/entries/index.js";
import { buildBoard } from "../../harness/publish/board.js";
import { formatMarkdown } from "../../harness/publish/markdown.js";
import { recordOf, stillHolds } from "../../harness/publish/records.js";
import { locateSources } from "../../harness/publish/sources.js";
import { readStoredResults, setDigest } from "../../harness/publish/stored.js";
import { loadCompetition } from "../../harness/rules/index.js";
import { readManifest } from "../../harness/traces/index.js";
import { root } from "../support/environment.js";

const competition = loadCompetition(root);
const { rules } = competition;
const all = findEntries([], competition);
const bundled = all.filter((entry) => entry.bundled);

describe.each(["starter", "cbp1"])("the committed results on %s", (set) => {
  const mend = `run \`npx cbp leaderboard --traces ${set}\``;
  const stored = readStoredResults(root, set);

  test("are for the traces of its manifest", () => {
    expect(setDigest(stored.traces), mend).toBe(setDigest(readManifest(set).traces));
  });

  test.each(bundled.map((entry) => [entry.id, entry]))("hold a score for the present source of %s", (id, entry) => {
    const record = stored.entries.find((candidate) => candidate.id === id);
    expect(record?.status, mend).toBe("scored");
    expect(stillHolds(record, entry, rules), mend).toBe(true);
    expect(record, mend).toEqual(recordOf(entry, record, rules, record.set));
  });
});

test("the committed Markdown board is the one that the committed results give", () => {
  const board = buildBoard(readStoredResults(root, rules.sets.public), rules, readStoredResults(root, "hidden"));
  const committed = readFileSync(join(root, "leaderboard/README.md"), "utf8").replaceAll("\r\n", "\n");
  expect(committed, "run `npx cbp leaderboard`").toBe(formatMarkdown(board, locateSources(all, root, undefined)));
});
