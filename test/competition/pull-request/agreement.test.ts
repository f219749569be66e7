import { readdirSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { describeBase, readBranch } from "../../../harness/competition/pull-request/branch.js";
import { reportInMarkdown } from "../../../harness/competition/pull-request/markdown.js";
import { clashesAmong } from "../../../harness/entries/clashes.js";
import { cbp } from "../../support/environment.js";
import { ALWAYS, BEST, COURSE_RULES, codesOf, GOOD, ON_TIME, openCourse, owned, ROOMY } from "../course.js";
import { entry, manifest, predictor, TRACE } from "../support.js";

const rulesFile = (changes) => ({ "rules/competition.json": JSON.stringify({ ...COURSE_RULES, ...changes }) });
const ONE_EACH = { submissions: { perOwner: 1 } };

function branchWith(course, files) {
  const fork = course.fork();
  fork.commit(files);
  return fork;
}

test("an entry over the graded limit is told so, and that it would get no points", async () => {
  const course = openCourse();
  const fork = branchWith(course, owned("wide", ["eve"], ROOMY, { track: "big" }));
  const report = await fork.check("eve");
  expect(report).toMatchObject({ ok: true, grade: { points: 0, track: "32k" } });
  expect(reportInMarkdown(report)).toMatch(/would get no points[\s\S]*over the limit of 100 of 32k/);
  expect((await fork.check("eve", ON_TIME, { strict: true })).ok).toBe(false);
  fork.merge();
  expect((await course.grade()).totals).toEqual({ eve: 0 });

  fork.commit(owned("wide", ["eve"], ROOMY));
  expect((await fork.check("eve")).findings[0].message).not.toContain("larger track");
});

test("the check says which points are certain, and which depend on the rank", async () => {
  const course = openCourse({ grading: { ...COURSE_RULES.grading, rankBonus: [{ top: 1, points: 5 }] } });
  const fork = branchWith(course, owned("mine", ["ada"]));
  expect(reportInMarkdown(await fork.check("ada"))).toContain("**80 of 105 points**, or 85 with the rank bonus");
  fork.merge();
  expect((await course.grade()).totals).toEqual({ ada: 85 });
});

test("without `upstream` the check warns that its base may be a fork's, unless the rules name that address", async () => {
  const fork = openCourse({ repository: "https://example.org/course/contest" }).fork();
  const said = async () => describeBase(await readBranch(fork.folder, {}));
  expect(await said()).toMatch(/^Compared with upstream[^\n]*git fetch upstream[^\n]*$/);
  fork.git("remote", "rename", "upstream", "origin");
  expect(await said()).toMatch(
    /origin.*\nwarning: .*fork's copy.*git remote add upstream https:..example.org.course.contest/,
  );
  fork.git("remote", "set-url", "origin", "git@example.org:Course/contest.git");
  expect(await said()).not.toContain("warning");
});

test("traces, parts and baselines that the base gained after the branch was made are the base's", async () => {
  const course = openCourse();
  const fork = branchWith(course, owned("mine", ["ada"], `import "./kit/x.js";\n${GOOD}`, { parts: ["kit"] }));
  course.commit({
    ...rulesFile({
      sets: { public: "packs/spring.csv" },
      grading: { valid: 1, beat: [{ baseline: "newer", points: 2 }] },
    }),
    "packs/spring.csv": TRACE.replace("1000", "2000"),
    "submissions/parts/kit/x.ts": "",
    ...entry("submissions/reference/newer", {}, ALWAYS),
  });
  expect(await fork.check("ada")).toMatchObject({
    ok: true,
    preview: { set: "spring", mpki: 5 },
    grade: { points: 3 },
  });
});

test.each([
  ["a key that stands twice", (text) => text.replace("{", '{ "params": { "owners": ["eve"] }, "params": {},')],
  [
    "conflict markers",
    (text) => text.replace('"track"', '<<<<<<< HEAD\n"name": "A"\n=======\n>>>>>>> theirs\n"track"'),
  ],
  ["a missing end", (text) => text.slice(0, -1)],
])("owners outlast %s in the merged manifest", async (_, damage) => {
  const files = owned("pair", ["ana", "bo"]);
  const path = "submissions/pair/submission.json";
  const course = openCourse({}, { ...files, [path]: damage(files[path]) });
  expect((await course.grade()).rows).toMatchObject(["ana", "bo"].map((student) => ({ student, status: "refused" })));
  const fork = branchWith(course, files);
  expect([codesOf(await fork.check("ana")), codesOf(await fork.check("eve"))]).toEqual([[], ["not-owner"]]);
});

test("the report names who is added, dropped or loses the entry, and they keep a row", async () => {
  const course = openCourse({}, owned("pair", ["ana", "bo"]));
  const fork = branchWith(course, owned("pair", ["bo", "cy"]));
  expect(reportInMarkdown(await fork.check("bo"))).toContain("this adds **cy**, and this drops **ana**");
  fork.merge();
  expect((await course.grade()).rows[0]).toMatchObject({
    student: "ana",
    status: "missing",
    problem: expect.stringContaining("once owned"),
  });
  fork.git("rm", "--quiet", "-r", "submissions/pair");
  fork.commit();
  expect(reportInMarkdown(await fork.check("bo"))).toContain("withdraws pair from its owners: **bo, cy**");
});

test("an owner may leave an entry that keeps another, which frees her quota", async () => {
  const course = openCourse(ONE_EACH, owned("pair", ["ana", "bo"]));
  const own = branchWith(course, owned("solo", ["ana"]));
  expect((await own.check("ana")).findings).toMatchObject([{ message: expect.stringContaining("ana can leave one") }]);
  const leaving = branchWith(course, owned("pair", ["cy"]));
  expect(codesOf(await leaving.check("ana"))).toEqual(["not-owner"]);
  leaving.commit(owned("pair", ["bo"]));
  expect(codesOf(await leaving.check("ana"))).toEqual([]);
  leaving.merge();
  expect(codesOf(await own.check("ana"))).toEqual([]);
});

test("with a graded track, the quota counts the entries of every track", async () => {
  const course = openCourse(ONE_EACH, owned("small", ["ana"], GOOD, { track: "tiny" }));
  expect(codesOf(await branchWith(course, owned("other", ["ana"])).check("ana"))).toEqual(["too-many-entries"]);
});

test("an id that was taken meanwhile says so, and its fix passes", async () => {
  const course = openCourse();
  const fork = branchWith(course, owned("fast", ["ana"]));
  course.commit(owned("fast", ["bo"], BEST));
  const [{ message }] = (await fork.check("ana")).findings;
  expect(message).toContain("taken meanwhile");
  fork.git(.../`git (.*)`/.exec(message)[1].split(" "));
  fork.commit();
  expect(await fork.check("ana")).toMatchObject({ ok: true, id: "another-id" });
});

test("the staff cannot take a student's id; if they do, her grade stands and she may rename", async () => {
  const course = openCourse({}, owned("loop", ["ana"]));
  const staff = branchWith(course, entry("submissions/reference/loop"));
  expect(codesOf(await staff.check("staff"))).toEqual(["id-taken"]);
  staff.merge();
  expect(await course.grade()).toMatchObject({
    totals: { ana: 80 },
    warnings: [expect.stringContaining("Ask ana to rename")],
  });
  const fork = course.fork();
  fork.git("mv", "submissions/loop", "submissions/my-loop");
  fork.commit();
  expect([codesOf(await fork.check("ana")), codesOf(await fork.check("bo"))]).toEqual([[], ["not-owner"]]);
});

test("a maintainer's rules are refused for a name that leads nowhere, and pass with the pack that they bring", async () => {
  const fork = branchWith(openCourse(), rulesFile({ sets: { public: "new.csv" }, baselines: ["alway"] }));
  expect(codesOf(await fork.check("staff"))).toEqual(["invalid-rules", "invalid-rules"]);
  fork.commit({ ...rulesFile({ sets: { public: "new.csv" } }), "new.csv": TRACE });
  expect(codesOf(await fork.check("staff"))).toEqual([]);
});

test("late work passes once it says how late it is, and is graded so", async () => {
  const deadline = { ...COURSE_RULES.deadline, graceMinutes: 10, latePenalty: { percentPerDay: 10, days: 2 } };
  const course = openCourse({ deadline });
  const fork = branchWith(course, owned("pair", ["ana", "bo"]));
  expect((await fork.check("ana", "2027-03-02T00:09Z")).grade).toMatchObject({ points: 80, daysLate: 0 });
  const [{ code, message }] = (await fork.check("ana", "2027-03-02T00:10Z")).findings;
  expect(code).toBe("late-undeclared");
  const stamp = JSON.parse(`{${/`(.*)`/.exec(message)[1]}}`);
  fork.commit(owned("pair", ["ana", "bo"], GOOD, stamp));
  expect((await fork.check("ana", "2027-03-02T23:59Z")).grade).toMatchObject({ points: 72, daysLate: 1 });
  expect(codesOf(await fork.check("ana", "2027-03-03T00:00Z"))).toEqual(["late-undeclared"]);
  expect(codesOf(await fork.check("ana", "2027-03-04T00:00Z"))).toEqual(["late"]);
  fork.merge();
  expect((await course.grade()).rows[1]).toMatchObject({ total: "72", late: "yes", days_late: "1", late_penalty: "8" });

  const next = course.fork();
  const afterChange = async (fields) => {
    next.commit({ "submissions/pair/submission.json": manifest(fields) });
    return codesOf(await next.check("ana", "2027-03-03T12:00Z"));
  };
  expect(await afterChange({ owners: ["bo"], ...stamp })).toEqual([]);
  expect(await afterChange({ owners: ["ana", "bo"] })).toEqual(["late-undeclared"]);
  expect(await afterChange({ owners: ["ana", "bo", "cy"], ...stamp })).toEqual(["late-undeclared"]);
});

test("two pull requests that each pass can clash once both are merged, and both keep their grades", async () => {
  const course = openCourse(ONE_EACH);
  const forks = ["fast", "quick"].map((id) => branchWith(course, owned(id, ["ana"])));
  for (const fork of forks) expect(codesOf(await fork.check("ana"))).toEqual([]);
  for (const fork of forks) fork.merge();
  expect(await course.grade()).toMatchObject({
    totals: { ana: 80 },
    warnings: [expect.stringContaining("(fast, quick)")],
  });
  const claims = ["Fast", "fast"].map((folder) => ({ folder, kind: "entrant", manifest: {} }));
  expect(clashesAmong(claims, { submissions: { perOwner: null } })).toEqual([expect.stringContaining("only in case")]);
});

test("an entry that does too much work for the graded track alone is told that it would get no points", async () => {
  const tracks = { "32k": { bits: 100, operationsPerBranch: 200 }, big: { bits: 200 } };
  const busy = predictor(
    "{ let x = branch.pc; for (let i = 0; i < 5000; i++) x = Math.imul(x, 31) ^ i; return x > 0; }",
  );
  const fork = branchWith(openCourse({ tracks }), owned("busy", ["ana"], busy, { track: "big" }));
  const { ok, grade, warnings } = await fork.check("ana");
  expect([ok, grade.points, warnings[0].code]).toEqual([true, 0, "over-graded-limit"]);
});

test("a board that shows only the top keeps the other entrants out of the check's table too", async () => {
  // No bundled entry is in a track of this name, or fits it.
  const lab = { track: "lab" };
  const course = openCourse(
    { tracks: { lab: { bits: 100 } }, grading: undefined, baselines: [], leaderboard: { top: 1 } },
    {
      ...owned("first", ["bo"], BEST, lab),
      ...owned("last", ["cy"], ALWAYS, lab),
      ...entry("submissions/reference/always", lab, ALWAYS),
    },
  );
  expect(await cbp(["leaderboard", "--jobs", "1"], { cwd: course.folder })).toMatchObject({ exitCode: 0 });
  expect(readdirSync(join(course.folder, "leaderboard/site/entries"))).toEqual(["always.html", "first.html"]);
  course.commit();
  const { preview } = await branchWith(course, owned("mine", ["ana"], GOOD, lab)).check("ana");
  expect([preview.rank, preview.of, preview.rows.map(({ id }) => id)]).toEqual([2, 4, ["first", "mine", "always"]]);
});
