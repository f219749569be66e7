import { expect, test } from "vitest";
import { buildBoard } from "../../harness/board/board.js";
import { boardAsCsv, boardAsJson } from "../../harness/board/exports.js";
import { formatMarkdown } from "../../harness/board/markdown.js";
import { publicPart } from "../../harness/board/public-part.js";
import { record, refusedRecord, resultsOf, rulesWith } from "../support/results.js";

const rules = rulesWith({ leaderboard: { top: 2 } });
const results = resultsOf([
  ...[record("champion", 1, { kind: "reference" }), record("first", 2), record("second", 3), record("tied", 3)],
  ...[record("shy-one", 4), record("shy-two", 5), record("base", 9, { kind: "textbook" })],
  refusedRecord("shy-refused", "Too large."),
]);
const places = (board) => board.tracks[0].standings.map(({ rank, entry }) => `${rank} ${entry.id}`);

test("only the top entrants are published, under their true ranks, and a tie is not split", () => {
  const board = publicPart(buildBoard(results, rules));
  expect(places(board)).toEqual(["1 champion", "2 first", "3 second", "3 tied", "7 base"]);
  expect(
    [JSON.stringify(boardAsJson(board)), boardAsCsv(board), formatMarkdown(board, new Map())].join(),
  ).not.toContain("shy");
});

test("the top of the hidden ranking is published too", () => {
  const hidden = resultsOf([record("shy-two", 1), record("first", 2), record("shy-one", 3)]);
  expect(places(publicPart(buildBoard(results, rules, hidden))).filter((place) => place.includes("shy"))).toEqual([
    "6 shy-two",
  ]);
});
