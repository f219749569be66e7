import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { readBranch } from "../../../harness/competition/pull-request/branch.js";
import { checkPullRequest } from "../../../harness/competition/pull-request/check.js";
import { root, temporaryFolder } from "../../support/environment.js";
import { entry, manifest, predictor, repository, write } from "../support.js";

const RULES = {
  title: "CS 1",
  maintainers: ["staff"],
  openPaths: ["docs"],
  tracks: { "32k": { bits: 100 }, "64k": { bits: 200 } },
  deadline: { at: "2027-03-01 23:59", timeZone: "UTC", extensions: { eve: "2027-03-05 23:59" } },
  submissions: { files: 4, fileBytes: 2000, perOwner: 1 },
};
const IN_TIME = Date.parse("2027-03-01T23:59:59Z");
const LATE = Date.parse("2027-03-02T00:00:00Z");
const mine = (fields = {}, source = predictor()) => entry("submissions/mine", { owners: ["ada"], ...fields }, source);

/** A branch of a competition in which bob owns `theirs`, and dan has an entry with no `owners`. */
function contest(rules = JSON.stringify(RULES)) {
  const files = {
    "rules/competition.json": rules,
    ...entry("submissions/theirs", { owners: ["Bob"] }),
    ...entry("submissions/dan"),
  };
  const repo = repository(temporaryFolder(files));
  repo.git("init", "--quiet", "--initial-branch=main");
  repo.commit();
  repo.git("switch", "--quiet", "--create", "work");
  async function check(login, time = IN_TIME, role = undefined) {
    const branch = await readBranch(repo.folder, {});
    return checkPullRequest(branch, { author: login && { login, role }, time, run: { rules: branch.rules, jobs: 1 } });
  }
  const codes = async (...args) => (await check(...args)).findings.map(({ code }) => code);
  return { ...repo, check, codes };
}

describe("ownership", () => {
  test("comes from the base, so writing oneself into `owners` gains nothing", async () => {
    const repo = contest();
    repo.commit({ "submissions/theirs/submission.json": manifest({ owners: ["bob", "ada"] }) });
    expect(await repo.codes("ada")).toEqual(["not-owner"]);
    expect(await repo.codes(undefined)).toEqual(["unknown-author"]);
    expect(await repo.codes("bob")).toEqual([]);
  });

  test("of an entry without `owners` is with the login that it is named after", async () => {
    const repo = contest();
    repo.commit({ "submissions/dan/notes.md": "" });
    expect([await repo.codes("dan"), await repo.codes("ada")]).toEqual([[], ["not-owner"]]);
  });

  test("of a new entry must include its author, and is said to be unchecked if the author is unknown", async () => {
    const repo = contest();
    repo.commit(mine());
    expect((await repo.check("cy")).findings).toMatchObject([
      { message: expect.stringContaining('"owners": ["ada","cy"]') },
    ]);
    expect(await repo.check(undefined)).toMatchObject({ ok: true, notes: [expect.stringContaining("unchecked")] });
  });

  test("of an id goes to whoever was merged first, even after the branch was made", async () => {
    const repo = contest();
    repo.commit(mine());
    repo.git("switch", "--quiet", "main");
    repo.commit(mine({ owners: ["cy"] }));
    repo.git("switch", "--quiet", "work");
    expect(await repo.codes("ada")).toEqual(["not-owner"]);
    expect(await repo.codes("cy")).toContain("behind-base");
  });

  test("lets only an owner withdraw an entry, and only in time", async () => {
    const repo = contest();
    repo.git("rm", "--quiet", "-r", "submissions/theirs");
    repo.commit();
    expect(await repo.check("bob")).toMatchObject({ ok: true, kind: "withdrawal", id: "theirs" });
    expect([await repo.codes("ada"), await repo.codes("bob", LATE)]).toEqual([["not-owner"], ["late"]]);
  });

  test("is limited in each track, for teammates too", async () => {
    const repo = contest();
    repo.commit(mine({ owners: ["ada", "bob"] }));
    expect(await repo.codes("ada")).toEqual(["too-many-entries"]);
    repo.commit(mine({ owners: ["ada", "bob"], track: "64k" }));
    expect(await repo.codes("ada")).toEqual([]);
  });
});

test("the branch's own rules have no say, whether they are generous or broken", async () => {
  const repo = contest();
  const generous = { ...RULES, maintainers: ["ada"], tracks: { "32k": { bits: 9999 } }, deadline: undefined };
  repo.commit({ ...mine({}, predictor("true", 101)), "rules/competition.json": JSON.stringify(generous) });
  write(repo.folder, { "rules/competition.json": "{" });
  expect(await repo.codes("ada", LATE)).toEqual(["changes-rules", "late", "over-budget"]);
});

test("an extension holds for its author alone, and a maintainer may merge a late entry", async () => {
  const repo = contest();
  repo.commit(mine({ owners: ["ada", "eve"] }));
  expect(await Promise.all(["ada", "eve", "staff"].map((login) => repo.codes(login, LATE)))).toEqual([
    ["late"],
    [],
    [],
  ]);
});

test("what is committed is judged, not the working tree, and a fault is placed in the repository", async () => {
  const repo = contest();
  repo.commit({ ...mine(), "submissions/mine/submission.json": manifest().replace('"track"', '"trak"') });
  write(repo.folder, mine());
  expect((await repo.check("ada")).findings).toMatchObject([
    { file: "submissions/mine/submission.json", line: 6, message: expect.stringContaining('Did you mean "track"?') },
  ]);
});

test("others' merges since the branch was made do not count against it", async () => {
  const repo = contest();
  repo.commit(mine());
  repo.git("switch", "--quiet", "main");
  repo.commit({ "leaderboard/README.md": "", ...entry("submissions/newer") });
  repo.git("switch", "--quiet", "work");
  expect(await repo.codes("ada")).toEqual([]);

  repo.git("merge", "--quiet", "--strategy=ours", "--no-edit", "main");
  expect(await repo.codes("ada")).toEqual(["changes-results", "rename"]);
});

test.each([
  ["a submodule", "160000", "submissions/mine/lib", "link"],
  ["a link in place of the whole folder", "120000", "submissions/mine", "outside-entry"],
  ["an oversized file", "100644", "submissions/mine/big.pdf", "file-too-large", "x".repeat(2001)],
  ["attributes that change what is checked out", "100644", "submissions/mine/.gitattributes", "file-name"],
  ["a name that Windows reserves", "100644", "submissions/mine/aux.ts", "file-name"],
  ["a name with a line break", "100644", "submissions/mine/a\nb.ts", "file-name"],
  ["a name that differs only in case", "100644", "submissions/mine/Predictor.ts", "file-name"],
  ["a shared part", "100644", "submissions/parts/tage/x.ts", "outside-entry"],
  ["a reference entry", "100644", "submissions/reference/mine/predictor.ts", "outside-entry"],
  ["an open path along with the entry", "100644", "docs/x.md", "outside-entry"],
  ["a second entry", "100644", "submissions/other/predictor.ts", "several-entries"],
])("%s is refused", async (_, mode, path, code, content = "theirs") => {
  const repo = contest();
  repo.commit(mine());
  repo.commitRaw(mode, path, content);
  expect(await repo.codes("ada")).toEqual([code]);
});

test("too many files are refused", async () => {
  const repo = contest();
  repo.commit({ ...mine(), "submissions/mine/a": "", "submissions/mine/b": "", "submissions/mine/c": "" });
  expect(await repo.codes("ada")).toEqual(["too-many-files"]);
});

test.each(["gshare", "GShare", "Theirs", "Reference", "con", "my entry", "-x"])("the id %s is refused", async (id) => {
  const repo = contest();
  repo.commitRaw("100644", `submissions/${id}/predictor.ts`, predictor());
  expect(await repo.codes("ada")).toEqual(["bad-id"]);
});

describe("a pull request that is not an entry", () => {
  test("passes for a maintainer, by login or by role, but not for a collaborator", async () => {
    const repo = contest();
    repo.commit({ "harness/x.ts": "", ".github/workflows/check.yml": "", "submissions/theirs/notes.md": "" });
    expect(await repo.check("staff", LATE)).toMatchObject({ ok: true, kind: "other" });
    expect(await repo.check("prof", LATE, "OWNER")).toMatchObject({ ok: true, kind: "other" });
    expect((await repo.check("bob", IN_TIME, "COLLABORATOR")).ok).toBe(false);
  });

  test("passes for anybody within the open paths, and not just beside them", async () => {
    const repo = contest();
    repo.commit({ "docs/x.md": "" });
    expect(await repo.check("ada", LATE)).toMatchObject({ ok: true, kind: "other" });
    repo.commit({ "docs.js": "" });
    expect((await repo.check("ada")).ok).toBe(false);
  });

  test("may change the harness under this repository's own rules", async () => {
    const repo = contest(readFileSync(join(root, "rules/competition.json"), "utf8"));
    repo.commit({ "harness/compiler/x.ts": "", "test/x.test.ts": "" });
    expect(await repo.codes("anybody", IN_TIME, "NONE")).toEqual([]);
    repo.commit({ "package.json": "{}", "submissions/textbook/gshare/predictor.ts": "" });
    expect(await repo.codes("anybody", IN_TIME, "NONE")).toContain("outside-entry");
    for (const role of ["OWNER", "MEMBER", "COLLABORATOR"]) expect(await repo.codes("dev", IN_TIME, role)).toEqual([]);
  });

  test("is refused even for a maintainer if it breaks the rules' file", async () => {
    const repo = contest();
    repo.commit({ "rules/competition.json": JSON.stringify({ ...RULES, dedline: 1 }) });
    expect(await repo.codes("staff")).toEqual(["invalid-rules"]);
  });
});

test("an empty branch, an unknown base and a folder outside git each get their own message", async () => {
  const repo = contest();
  expect(await repo.codes("ada")).toEqual(["nothing-changed"]);
  await expect(readBranch(repo.folder, { base: "--all" })).rejects.toThrow('git knows no commit "--all"');
  await expect(readBranch(temporaryFolder(), {})).rejects.toThrow("Run this in a clone");
});
