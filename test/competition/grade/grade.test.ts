import { readdirSync, readFileSync, statSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { execa } from "execa";
import { unzipSync } from "fflate";
import { expect, test } from "vitest";
import { cbp, root, temporaryFolder } from "../../support/environment.js";
import { entry, predictor, TRACE, write, zipOf } from "../support.js";

const RULES = {
  title: "CS 1",
  tracks: { "32k": { bits: 100 }, huge: { bits: null } },
  sets: { public: "set" },
  grading: { track: "32k", valid: 50, beat: [{ baseline: "always", points: 30 }], rankBonus: [{ top: 1, points: 10 }] },
};
// On TRACE these have 40, 10 and 0 MPKI.
const [ALWAYS, GOOD, BEST] = ["true", "branch.pc !== 0x20", "branch.pc === 0x10"].map((answer) => predictor(answer));

const course = (files = {}, rules = RULES) =>
  temporaryFolder({
    "rules/competition.json": JSON.stringify(rules),
    "set/INT-1.csv": TRACE,
    ...entry("submissions/reference/always", {}, ALWAYS),
    ...files,
  });

function columns(csv, ...names) {
  const [header, ...rows] = csv
    .trim()
    .split("\r\n")
    .map((line) => line.split(/,(?=(?:[^"]*"[^"]*")*[^"]*$)/));
  return rows.map((row) => names.map((name) => row[header.indexOf(name)]).join(" "));
}

test("merged entries are graded for each owner, and a larger track is no way round the graded one", async () => {
  const cwd = course({
    ...entry("submissions/team", { owners: ["ada", "bob"] }, BEST),
    ...entry("submissions/cy", { track: "huge" }, GOOD),
    ...entry("submissions/dan", {}, ALWAYS),
    ...entry("submissions/eve", { track: "huge" }, predictor("branch.pc === 0x10", 101)),
  });
  const { stdout, exitCode } = await cbp(["grade", "--jobs", "1"], { cwd });
  expect(exitCode).toBe(0);
  expect(columns(stdout, "student", "total", "rank", "mpki", "status", "identical_to")).toEqual([
    "ada 90 1 0 scored ",
    "bob 90 1 0 scored ",
    "cy 80 2 10 scored ",
    "dan 50 3 40 scored always",
    "eve 0   refused ",
  ]);
  expect(stdout).toContain("Every entry is graded in the 32k track, and must fit its 100 bits.");
  expect(stdout).not.toContain("larger track");
});

test("a Canvas zip becomes a file for Canvas, and a report for each student that names no other", async () => {
  const cwd = course(
    {
      "submissions.zip": zipOf({
        "lovelaceada_51001_880001_predictor.ts": BEST,
        "bobbins_LATE_51002_880002_predictor-1.ts": BEST,
        "cycle_51003_880003_predictor.ts": predictor("true", 101),
      }),
      "class.csv": 'Student,ID\n    Points Possible,\n"Lovelace, Ada",51001\nB,51002\nC,51003\n../Absent,51004\n',
    },
    { ...RULES, deadline: { at: "2027-03-01 23:59", timeZone: "UTC", latePenalty: { percentPerDay: 10, days: 3 } } },
  );
  const flags = [
    "--for",
    "canvas",
    "--assignment",
    "Lab 3",
    "--feedback",
    "out",
    "--roster",
    "class.csv",
    "--jobs",
    "1",
  ];
  const { stdout, stderr } = await cbp(["grade", "submissions.zip", ...flags], { cwd });
  expect(stdout.trim().split("\r\n")).toEqual([
    "Student,ID,SIS User ID,SIS Login ID,Section,Lab 3",
    ...["../Absent,51004,,,,0", "bobbins,51002,,,,81", "cycle,51003,,,,0", "lovelaceada,51001,,,,90"],
  ]);
  expect(stderr).toMatch(/warning: Canvas does not say how late.*bobbins/);
  const files = readdirSync(join(cwd, "out"));
  expect(files).toEqual(["absent_51004.txt", "bobbins_51002.txt", "cycle_51003.txt", "lovelaceada_51001.txt"]);
  const [absent, late, refused] = files.map((file) => readFileSync(join(cwd, "out", file), "utf8"));
  expect(absent).toContain("Nothing was handed in.");
  expect(late).toMatch(/1 day late.* -9 [\s\S]*81 of 90[\s\S]*INT-1 .* 0\.000[\s\S]*unused .* 8 \|/);
  expect(late).not.toContain("lovelace");
  expect(refused).toMatch(/predictor\.ts:3: .*over-budget[\s\S]*state\.table\("unused"/);
});

test("a misspelt baseline stops the grading with a suggestion", async () => {
  const cwd = course({}, { ...RULES, grading: { beat: [{ baseline: "gshar", points: 1 }] } });
  expect(await cbp(["grade"], { cwd })).toMatchObject({
    exitCode: 2,
    stderr: expect.stringContaining('Did you mean "gshare"?'),
  });
});

test.skipIf(process.platform === "win32")(
  "the autograder's archive grades an upload, and always leaves results",
  async () => {
    const cwd = course();
    expect(await cbp(["grade", "--autograder", "autograder.zip"], { cwd })).toMatchObject({ exitCode: 0 });
    const members = unzipSync(readFileSync(join(cwd, "autograder.zip")));
    const base = temporaryFolder({ "submission/mine/predictor.ts": BEST });
    const source = join(base, "source");
    write(source, members);
    const { dependencies } = JSON.parse(readFileSync(join(source, "package.json"), "utf8"));
    expect(statSync(join(source, dependencies["cbp-harness"].replace("file:", ""))).size).toBeGreaterThan(100_000);
    async function results() {
      await execa("bash", [join(source, "run_autograder")], { env: { AUTOGRADER: base }, reject: false });
      return JSON.parse(readFileSync(join(base, "results/results.json"), "utf8"));
    }
    expect(await results()).toEqual({ score: 0, output: expect.stringContaining("stopped") });

    // Stands in for the `npm install` of setup.sh.
    write(source, { "node_modules/.keep": "" });
    symlinkSync(root, join(source, "node_modules/cbp-harness"));
    expect(await results()).toMatchObject({
      score: 80,
      tests: [
        { status: "passed" },
        { score: 50, max_score: 50 },
        { name: "Beats always", score: 30, visibility: "visible" },
      ],
      leaderboard: [{ name: "MPKI", value: 0, order: "asc" }, { value: 8 }],
    });

    const deadline = { at: "2027-03-01 23:59", timeZone: "UTC", latePenalty: { percentPerDay: 25, days: 3 } };
    write(source, { "rules/competition.json": JSON.stringify({ ...RULES, deadline }) });
    write(base, { "submission_metadata.json": JSON.stringify({ created_at: "2027-03-02T16:22:32.365935-08:00" }) });
    expect(await results()).toMatchObject({ score: 40, output: expect.stringContaining("2 days late") });

    write(base, { "submission/mine/predictor.ts": predictor("true", 101) });
    expect(await results()).toMatchObject({
      score: 0,
      tests: Array(3).fill({ status: "failed", score: 0 }),
      leaderboard: [],
    });
  },
);
