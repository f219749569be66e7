import { join } from "node:path";
import { expect, test } from "vitest";
import { findEntries } from "../../harness/entries/find.js";
import { parseParams } from "../../harness/entries/params.js";
import { loadCompetition } from "../../harness/rules/index.js";
import { InputError } from "../../harness/support/errors.js";
import { competitionFolder, entryFiles, predictor } from "../support/entries.js";

function competition(files = {}) {
  return loadCompetition(
    competitionFolder({ ...entryFiles("mine"), ...entryFiles("small", predictor(), { track: "32k" }), ...files }),
  );
}
const entrants = (entries) => entries.filter((entry) => entry.kind === "entrant").map((entry) => entry.id);

test("with no names, the competition's entries and the bundled ones are found, but not parts", () => {
  const entries = findEntries([], competition({ "submissions/parts/p/a.ts": "", "submissions/README.md": "" }));
  expect(entrants(entries)).toEqual(["mine", "small"]);
  expect(entries.find((entry) => entry.id === "gshare")).toMatchObject({ kind: "textbook", bundled: true });
  expect(entries.filter((entry) => entry.problem)).toEqual([]);
});

test("a track picks entries when none is named, and moves those that are", () => {
  expect(entrants(findEntries([], competition(), { track: "32k" }))).toEqual(["small"]);
  expect(findEntries(["mine"], competition(), { track: "32k" })[0].manifest.track).toBe("32k");
  expect(() => findEntries([], competition(), { track: "33k" })).toThrow('Did you mean "32k"?');
});

test("an entry named by id and by path is found once", () => {
  const here = competition();
  expect(entrants(findEntries(["mine", join(here.root, "submissions/mine")], here))).toEqual(["mine"]);
});

test("a folder of entries stands for those in it", () => {
  const here = competition();
  expect(entrants(findEntries([join(here.root, "submissions")], here))).toEqual(["mine", "small"]);
});

test("two files of one name get different ids", () => {
  const here = competition({ "a/try.ts": predictor(), "b/try.ts": predictor() });
  const ids = entrants(
    findEntries(
      ["a/try.ts", "b/try.ts"].map((path) => join(here.root, path)),
      here,
    ),
  );
  expect(ids).toEqual([expect.stringMatching(/\/a\/try\.ts$/), expect.stringMatching(/\/b\/try\.ts$/)]);
});

test("an entrant cannot take a baseline's id, but an instructor can replace the baseline", () => {
  const taken = competition(entryFiles("gshare"));
  expect(findEntries(["gshare"], taken)[0].bundled).toBe(true);
  expect(findEntries([], taken).at(-1)).toMatchObject({ id: "submissions/gshare", problem: { code: "id-taken" } });
  const replaced = competition(entryFiles("textbook/gshare"));
  expect(findEntries(["gshare"], replaced)[0]).toMatchObject({ kind: "textbook", bundled: false });
});

test("a misspelt id gets a suggestion, and traces given as an entry get the right flag", () => {
  const here = competition({ "set/a.csv": "" });
  expect(() => findEntries(["gshar"], here)).toThrow('There is no entry "gshar". Did you mean "gshare"?');
  expect(() => findEntries([join(here.root, "set")], here)).toThrow("Traces go after --traces");
  expect(() => findEntries([join(here.root, "set/a.csv")], here)).toThrow("Traces go after --traces");
});

test("params are numbers, JSON or text", () => {
  const pairs = ["a=12", "b=-.5", "c=0x10", "d=true", "e=[1,2]", "f=GAg", 'g="12"', "h=x=y", "__proto__=1"];
  expect(Object.values(parseParams(pairs))).toEqual([12, -0.5, 16, true, [1, 2], "GAg", "12", "x=y", 1]);
});

test.each([["a"], ["=1"], ["a="], ["a=[1,"], ["a=1e999"], ["a=1", "a=2"]])("--param %s is refused", (...pairs) => {
  expect(() => parseParams(pairs)).toThrow(InputError);
});
