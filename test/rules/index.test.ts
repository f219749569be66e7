import { join } from "node:path";
import { expect, test } from "vitest";
import { loadCompetition, parseRules, trackLimit } from "../../harness/rules/index.js";
import { root, temporaryFolder } from "../support/environment.js";

const least = { title: "CS 1", tracks: { small: { bits: 1000 } } };
const parse = (extra) => parseRules(JSON.stringify({ ...least, ...extra }));

test("the tracks have the original championships' allowances", () => {
  const { rules } = loadCompetition(root);
  const limits = Object.keys(rules.tracks).map((track) => [track, trackLimit(rules, track)]);
  expect(Object.fromEntries(limits)).toEqual({ "32k": 33_792, "64k": 65_792, "256k": 263_168, unlimited: null });
});

test("the nearest rules above the folder hold, and limits that they leave out are this package's, save that on compressed size", () => {
  const folder = temporaryFolder({ "rules/competition.json": JSON.stringify(least), "submissions/a/x": "" });
  const competition = loadCompetition(join(folder, "submissions/a"));
  expect(competition).toMatchObject({ root: folder, rules: { title: "CS 1" } });
  expect(competition.rules.limits).toEqual({ ...loadCompetition(root).rules.limits, compressedBytes: undefined });
});

test("a folder outside any competition is its own root, under this package's rules", () => {
  const folder = temporaryFolder();
  expect(loadCompetition(folder)).toEqual({ root: folder, rules: loadCompetition(root).rules });
});

test("an unknown track is refused, also one named like a property of every object", () => {
  expect(() => trackLimit(parse({}), "smal")).toThrow('Did you mean "small"?');
  expect(() => trackLimit(parse({}), "constructor")).toThrow("There is no track");
});

test.each([
  [{ dedline: {} }, 'Did you mean "deadline"?'],
  [{ deadline: { at: "2027-03-01 23:59", timezone: "UTC" } }, 'Did you mean "timeZone"?'],
  [{ limits: { source_bytes: 1 } }, 'Did you mean "sourceBytes"?'],
  [{ deadline: { at: "2027-02-30 12:00", timeZone: "UTC" } }, '"deadline.at" must be a date and time'],
  [{ deadline: { at: "03/01/2027 23:59", timeZone: "UTC" } }, '"deadline.at" must be a date and time'],
  [{ deadline: { at: "2027-03-01T23:59Z", timeZone: "UTC" } }, "with no offset"],
  [{ deadline: { at: "2027-03-01 23:59", timeZone: "EST" } }, '"deadline.timeZone" must be a time zone'],
  [{ deadline: { at: "2027-03-01 23:59", timeZone: "Mars/Olympus" } }, '"deadline.timeZone" must be a time zone'],
  [{ tracks: {} }, "at least one track"],
  [{ tracks: { a: { bits: 0.5 } } }, "a whole number"],
  [{ grading: { track: "smol" } }, '"grading.track" is not one of the tracks'],
  [{ grading: { set: "hidden" } }, "cbp hidden seal"],
  [{ repository: "javascript:alert(1)" }, '"repository" must be an address'],
  [{ version: 2 }, "Update cbp-harness"],
])("the rules %j are refused with their fix", (extra, message) => {
  expect(() => parse(extra)).toThrow(message);
});
