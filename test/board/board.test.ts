import { expect, test } from "vitest";
import { buildBoard } from "../../harness/board/board.js";
import { record, refusedRecord, resultsOf, rulesWith, TRACES } from "../support/results.js";

const rowsOf = (board) =>
  Object.fromEntries(
    board.tracks.map(({ name, standings }) => [
      name,
      standings.map((s) => `${s.rank} ${s.entry.id}${s.guest ? "*" : ""}`),
    ]),
  );

test("an entry stands in its own track and, marked, in the larger ones only", () => {
  const entries = [
    record("a", 5),
    record("b", 3, { track: "large", bits: 10 }),
    record("c", 9, { track: "unlimited" }),
  ];
  expect(rowsOf(buildBoard(resultsOf(entries), rulesWith()))).toEqual({
    small: ["1 a"],
    large: ["1 b", "2 a*"],
    unlimited: ["1 b*", "2 a*", "3 c"],
  });
});

test("an entry from a track that the rules lack stands wherever it fits", () => {
  const entries = [record("a", 5, { track: "64k", bits: 1024 }), record("b", 3, { track: "64k", bits: 1025 })];
  expect(rowsOf(buildBoard(resultsOf(entries), rulesWith()))).toMatchObject({
    small: ["1 a*"],
    large: ["1 b*", "2 a*"],
  });
});

test("ties go to fewer bits, and exact ties share a rank", () => {
  const entries = [record("a", 5), record("b", 5), record("c", 5, { bits: 998 }), record("d", 6)];
  expect(rowsOf(buildBoard(resultsOf(entries), rulesWith())).small).toEqual(["1 c", "2 a", "2 b", "4 d"]);
});

test("an entry has its mean, its category means and its gain over the baseline", () => {
  const board = buildBoard(resultsOf([record("a", [1, 2, 3, 4, 5, 3]), record("base", 4)]), rulesWith());
  const categories = [
    { name: "FP", mpki: 2 },
    { name: "INT", mpki: 4 },
  ];
  expect(board.entries[0]).toMatchObject({ id: "a", score: 3, gain: 0.25, categories });
});

test("there is no gain over a baseline that is absent or perfect", () => {
  for (const entries of [[record("a", 1)], [record("a", 1), record("base", 0)]]) {
    expect(buildBoard(resultsOf(entries), rulesWith()).entries.at(-1).gain).toBeNull();
  }
});

test("a set in which a trace has no instruction count ranks by misprediction rate", () => {
  const traces = TRACES.map((trace, index) => ({ ...trace, instructions: index === 0 ? null : 1000 }));
  const board = buildBoard(resultsOf([record("a", 10)], traces), rulesWith());
  expect([board.metric.title, board.entries[0].traceScores]).toEqual(["Miss %", Array(6).fill(5)]);
});

test("each row says whether its lead over the next is more than noise", () => {
  const entries = [record("a", 1), record("b", [2, 8, 2, 8, 2, 8]), record("c", [8, 2, 8, 2, 8, 3])];
  const { standings } = buildBoard(resultsOf(entries), rulesWith()).tracks[0];
  expect(standings.map(({ next }) => next && [next.entry.id, next.gap.verdict])).toEqual([
    ["b", "clear"],
    ["c", "noise"],
    null,
  ]);
});

test("refused entries are listed apart", () => {
  const board = buildBoard(resultsOf([refusedRecord("big", "Too big."), record("a", 1)]), rulesWith());
  expect([board.unranked.map(({ id }) => id), rowsOf(board).small]).toEqual([["big"], ["1 a"]]);
});

test("the hidden rank shows who falls, and ignores a hidden score of another version of the source", () => {
  const open = resultsOf([record("edited", 1), record("tuned", 2), record("honest", 3)]);
  const hidden = resultsOf([record("edited", 1, { digest: "older" }), record("tuned", 9), record("honest", 4)]);
  const { standings } = buildBoard(open, rulesWith(), hidden).tracks[0];
  expect(standings.map((standing) => standing.hidden)).toEqual([null, { rank: 2, shift: -1 }, { rank: 1, shift: 1 }]);
});

test("an entry that waits to be simulated keeps its earlier score, marked", () => {
  const board = buildBoard(resultsOf([record("base", 9)]), rulesWith(), undefined, [record("waiting", 5)]);
  expect(board.entries.map(({ id, earlier }) => [id, earlier])).toEqual([
    ["waiting", true],
    ["base", false],
  ]);
});
