import { readdirSync, readFileSync, statSync, utimesSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import {
  findStoredResults,
  listStoredSets,
  readStoredResults,
  writeStoredResults,
} from "../../harness/results/stored.js";
import { temporaryFolder } from "../support/environment.js";
import { hostileRecords, record, resultsOf, TRACES } from "../support/results.js";

function stored(entries = [record("a", [1, 2, 3, 4, 5, 6]), record("b", 7)]) {
  const root = temporaryFolder();
  writeStoredResults(root, resultsOf(entries));
  const folder = join(root, "leaderboard/results/public/entries");
  const edit = (change) => writeFileSync(join(folder, "a.json"), change(readFileSync(join(folder, "a.json"), "utf8")));
  return { root, folder, entries, edit };
}

test("results read back as they were written, whatever the entries are called", () => {
  const { root, entries } = stored(hostileRecords());
  expect(readStoredResults(root, "public").entries).toEqual(expect.arrayContaining(entries));
  expect(listStoredSets(root)).toEqual(["public"]);
  expect(readStoredResults(root, "other")).toBeUndefined();
});

test("writing again removes entries that are gone, and does not touch the others", () => {
  const { root, folder, entries, edit } = stored();
  edit((text) => text.replaceAll("\n", "\r\n"));
  utimesSync(join(folder, "a.json"), 1, 1);
  writeStoredResults(root, resultsOf(entries.slice(0, 1)));
  expect(readdirSync(folder)).toEqual(["a.json"]);
  expect(statSync(join(folder, "a.json")).mtimeMs).toBe(1000);
});

test("a set is found by its traces, and the counts come in the order asked for", () => {
  const { root } = stored();
  expect(findStoredResults(root, TRACES.toReversed()).entries[0].mispredictions).toEqual([6, 5, 4, 3, 2, 1]);
  expect(findStoredResults(root, TRACES.slice(1))).toBeUndefined();
  expect(findStoredResults(root, [TRACES[1], ...TRACES.slice(1)])).toBeUndefined();
});

test("an entry that was scored on other traces is left out", () => {
  const { root } = stored([record("a", 1, { set: "another" }), record("b", 2)]);
  expect(readStoredResults(root, "public").entries.map(({ id }) => id)).toEqual(["b"]);
});

test.each([
  ["a newer format", (text) => text.replace('"version": 1', '"version": 2'), /version 2.*Upgrade/],
  ["a merge conflict", (text) => `<<<<<<< HEAD\n${text}`, /a\.json is damaged.*Restore it from git/s],
  ["a negative count", (text) => text.replace("[1,", "[-1,"), /damaged \(mispredictions\.0/],
  ["a missing count", (text) => text.replace("[1,", "["), /5 counts for 6 traces/],
  ["no object", () => "null", /a\.json is damaged/],
])("a file with %s is refused with its name and the fix", (_, change, message) => {
  const { root, edit } = stored();
  edit(change);
  expect(() => readStoredResults(root, "public")).toThrow(message);
});

test.each([
  ["a byte-order mark", (text) => `\uFEFF${text}`],
  ["UTF-16", (text) => Buffer.from(`\uFEFF${text}`, "utf16le")],
])("a file saved with %s reads the same", (_, change) => {
  const { root, entries, edit } = stored();
  edit(change);
  expect(readStoredResults(root, "public").entries).toEqual(entries);
});
