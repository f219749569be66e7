import { join } from "node:path";
import { expect, test } from "vitest";
import { postComment } from "../../../harness/competition/github/comment.js";
import { parseRules } from "../../../harness/rules/index.js";
import { temporaryFolder } from "../../support/environment.js";
import { mockGitHub } from "../support.js";

const COMMIT = "a".repeat(40);
const ENTRY = ["submissions/mine/predictor.ts"];
const rules = parseRules(
  JSON.stringify({ title: "T", tracks: { a: { bits: 8 } }, maintainers: ["staff"], openPaths: ["docs"] }),
);
const passing = { version: 1, ok: true, kind: "entry", commit: COMMIT, id: "mine", findings: [], notes: [] };
const refused = { ...passing, ok: false, findings: [{ code: "late", message: "Too late.", file: "", line: 1 }] };

function artifact(report) {
  const content = typeof report === "string" ? report : JSON.stringify(report);
  return join(temporaryFolder(report === undefined ? {} : { "report.json": content }), "report.json");
}

test("the one comment is created, then updated in place, then left alone", async () => {
  const hub = await mockGitHub(COMMIT, ENTRY);
  const outcomes = [];
  for (const report of [refused, passing, passing])
    outcomes.push(await postComment(hub.env(), rules, artifact(report)));
  expect(outcomes).toEqual(["created", "updated", "unchanged"]);
  expect(hub.writes).toEqual(["POST issues/7/comments", "PATCH issues/comments/9000"]);
  expect(hub.comments).toMatchObject([{ body: expect.stringContaining("Entry mine passes") }]);
});

test("it is found beyond the first page, and a student's imitation is never edited", async () => {
  const hub = await mockGitHub(COMMIT, ENTRY);
  await postComment(hub.env(), rules, artifact(refused));
  const imitation = { user: { login: "ada" }, body: hub.comments[0].body };
  hub.comments.unshift(...Array.from({ length: 200 }, (_, id) => ({ id, ...imitation })));
  await postComment(hub.env(), rules, artifact(passing));
  expect(hub.writes.slice(1)).toEqual(["PATCH issues/comments/9000"]);
});

test.each([
  ["changes the workflow", [...ENTRY, ".github/workflows/check.yml"], "changes-workflow"],
  [
    "moves the rules into its entry",
    [{ filename: "submissions/mine/x", previous_filename: "rules/competition.json" }],
    "changes-rules",
  ],
  [
    "hides a change behind 300 files",
    [...Array.from({ length: 300 }, (_, i) => `submissions/mine/${i}`), "z"],
    "too-many-files",
  ],
])("a passing report is not believed from a pull request that %s", async (_, files, code) => {
  const hub = await mockGitHub(COMMIT, files);
  await postComment(hub.env(), rules, artifact(passing));
  expect(hub.comments[0].body).toMatch(new RegExp(`is refused[^]*${code}[^]*disregard a green mark`));
  expect(hub.comments[0].body).not.toContain("passes");
});

test.each([
  ["missing", undefined],
  ["not JSON", "<html>"],
  ["of another form", { ...passing, findings: "none" }],
  ["about another commit", { ...passing, commit: "b".repeat(40) }],
  ["huge", { ...passing, notes: ["x".repeat(2_000_000)] }],
])("a report that is %s gives a comment that says the check broke off", async (_, report) => {
  const hub = await mockGitHub(COMMIT, ENTRY);
  await postComment(hub.env(), rules, artifact(report));
  expect(hub.comments[0].body).toContain("ended without a report");
});

test.each([
  ["an older commit", { head_sha: "b".repeat(40) }],
  ["the same commit in another repository", { head_repository: { full_name: "ada/other", owner: { login: "ada" } } }],
  ["the same commit in a classmate's fork", { head_repository: { full_name: "eve/contest", owner: { login: "eve" } } }],
])("a run for %s writes nothing, whatever number its report names", async (_, run) => {
  const hub = await mockGitHub(COMMIT, ENTRY);
  expect(await postComment(hub.env(run), rules, artifact({ ...passing, number: 7 }))).toBe("superseded");
  expect(hub.writes).toEqual([]);
});

test.each([
  ["a listed maintainer's change", { user: { login: "Staff" } }, ["harness/x.ts"]],
  ["the owner's change", { author_association: "OWNER" }, ["rules/competition.json"]],
  ["anybody's contribution to an open path", {}, ["docs/x.md"]],
])("%s gets no comment", async (_, author, files) => {
  const hub = await mockGitHub(COMMIT, files);
  Object.assign(hub.pull, author);
  expect(await postComment(hub.env(), rules, artifact(undefined))).toBe("not an entry");
  expect(hub.writes).toEqual([]);
});

test("a passing fault of GitHub's is tried again, and a refusal names the permission", async () => {
  const hub = await mockGitHub(COMMIT, ENTRY);
  hub.failures.push(502);
  expect(await postComment(hub.env(), rules, artifact(passing))).toBe("created");
  hub.failures.push(403);
  await expect(postComment(hub.env(), rules, artifact(passing))).rejects.toThrow(/403.*pull-requests: write/);
});

test("outside Actions it names what is missing", async () => {
  await expect(postComment({}, rules, "report.json")).rejects.toThrow("GITHUB_EVENT_PATH is not set");
});
