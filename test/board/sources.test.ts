import { mkdirSync } from "node:fs";
import { join } from "node:path";
import { execaSync } from "execa";
import { expect, test } from "vitest";
import { locateSources, repositoryOf, webAddressOf } from "../../harness/board/sources.js";
import { findEntries } from "../../harness/entries/find.js";
import { loadCompetition } from "../../harness/rules/index.js";
import { competitionFolder, entryFiles } from "../support/entries.js";

test.each([
  ["git@example.org:course/cup.git", "https://example.org/course/cup"],
  ["ssh://git@example.org:2222/course/cup.git", "https://example.org/course/cup"],
  ["https://user:secret@example.org/course/cup.git/", "https://example.org/course/cup"],
  ["/home/someone/cup", undefined],
  ["javascript:alert(1)", undefined],
])("the remote %s has the web address %s", (remote, address) => {
  expect(webAddressOf(remote)).toBe(address);
});

test("the repository comes from the rules, then from Actions, then from git", () => {
  const competition = loadCompetition(competitionFolder());
  const { root, rules } = competition;
  const actions = { GITHUB_SERVER_URL: "https://example.org", GITHUB_REPOSITORY: "from/actions" };
  expect(repositoryOf(competition, {})).toBeUndefined();
  execaSync("git", ["init", "--quiet"], { cwd: root });
  execaSync("git", ["remote", "add", "origin", "git@example.org:from/git.git"], { cwd: root });
  expect(repositoryOf(competition, {})).toBe("https://example.org/from/git");
  expect(repositoryOf(competition, actions)).toBe("https://example.org/from/actions");
  const named = { root, rules: { ...rules, repository: "https://example.org/from/rules/" } };
  expect(repositoryOf(named, actions)).toBe("https://example.org/from/rules");
  mkdirSync(join(root, "inner"));
  expect(repositoryOf({ root: join(root, "inner"), rules }, {})).toBeUndefined();
});

test("an entrant's source is linked and never copied; a bundled entry's is copied", () => {
  const competition = loadCompetition(competitionFolder(entryFiles("mine (v2)")));
  const sources = locateSources(
    findEntries(["mine (v2)", "gshare"], competition),
    competition.root,
    "https://example.org/a/b",
  );
  const path = "submissions/mine%20%28v2%29";
  expect(sources.get("mine (v2)")).toEqual({ path, url: `https://example.org/a/b/tree/HEAD/${path}` });
  expect(sources.get("gshare").url).toBeUndefined();
  expect(sources.get("gshare").files.get("predictor.ts")).toContain("definePredictor");
});
