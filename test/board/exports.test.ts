import { expect, test } from "vitest";
import { buildBoard } from "../../harness/board/board.js";
import { boardAsCsv, boardAsJson } from "../../harness/board/exports.js";
import {
  HOSTILE_NAMES,
  hostileRecords,
  parseCsv,
  record,
  refusedRecord,
  resultsOf,
  rulesWith,
} from "../support/results.js";

const entries = [record("a", [1, 2, 3, 4, 5, 3]), record("base", 2), refusedRecord("big", "Too big.")];
const board = buildBoard(resultsOf(entries), rulesWith());

test("the CSV has a row for each entry in each track, and one for each refusal", () => {
  const [header, ...rows] = parseCsv(boardAsCsv(board));
  const named = rows.map((row) => Object.fromEntries(row.map((value, index) => [header[index], value])));
  expect(named).toHaveLength(7);
  expect(named[1]).toMatchObject({ track: "small", rank: "2", id: "a", mpki: "3", gain: "-0.5", limit: "1024" });
  expect(named[1]).toMatchObject({ FP_mpki: "2", "INT-2_mpki": "5", misprediction_rate: "0.015" });
  expect(named[6]).toMatchObject({ id: "big", rank: "", status: "refused", reason: "Too big." });
});

test("hostile names start no formula and shift no column in the CSV", () => {
  const rows = parseCsv(boardAsCsv(buildBoard(resultsOf(hostileRecords()), rulesWith())));
  expect(rows).toHaveLength(1 + 4 * HOSTILE_NAMES.length);
  expect(new Set(rows.map((row) => row.length)).size).toBe(1);
  expect(rows.flat()).toContain("'=cmd()");
  expect(rows.flat().filter((field) => /^[=+@-]|\p{Cc}/u.test(field))).toEqual([]);
});

test("the JSON has its version, the ranks, and every count", () => {
  const json = JSON.parse(JSON.stringify(boardAsJson(board)));
  expect(json).toMatchObject({
    version: 1,
    set: "public",
    metric: "mpki",
    baseline: "base",
    unranked: [{ id: "big" }],
  });
  expect(json.tracks[1].standings[0]).toMatchObject({
    rank: 1,
    id: "base",
    guest: true,
    gapToNext: { id: "a", wins: 4 },
  });
  expect(json.entries[1].traces.map((trace) => trace.mispredictions)).toEqual([1, 2, 3, 4, 5, 3]);
});
