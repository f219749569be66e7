import { readFileSync, statSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { execa } from "execa";
import { unzipSync } from "fflate";
import { expect, test } from "vitest";
import { collectedSubmissions } from "../../../harness/competition/grade/submissions.js";
import { loadCompetition } from "../../../harness/rules/index.js";
import { cbp, root, temporaryFolder } from "../../support/environment.js";
import { entry, predictor, TRACE, write } from "../support.js";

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
});

test("a collected folder is read as uploads come, and nobody is left out silently", () => {
  const cwd = course({
    ...entry("in/Ada L", { owners: ["bob"] }),
    ...entry("in/bob/upload/project"),
    ...entry("in/bob/__MACOSX/project"),
    "in/cy.ts": GOOD,
    "in/dan/predictor.ts": GOOD,
    "in/dan/helper.ts": "",
    "in/eve.zip": "",
    "in/fay/report.pdf": "",
    ...entry("in/gus/one"),
    ...entry("in/gus/two"),
    "in/metadata.yml": "",
  });
  symlinkSync(join(cwd, "in/Ada L"), join(cwd, "in/hal"), "junction");
  const found = collectedSubmissions(join(cwd, "in"), loadCompetition(cwd));
  expect(
    found.map(({ students, entry, fault }) => `${students}: ${fault ?? entry.problem ?? entry.manifest.track}`),
  ).toEqual([
    ...["Ada L: 32k", "bob: 32k", "cy: 32k", "dan: 32k"],
    ...[/eve: .*Unpack/, /fay: There is no predictor/, /gus: There are 2 entries/, /hal: .*link/].map((text) =>
      expect.stringMatching(text),
    ),
  ]);
});

test("a lone file cannot pick a track that the rules lack", () => {
  const cwd = course({ "in/cy.ts": GOOD }, { title: "T", tracks: { a: { bits: 8 }, b: { bits: 16 } } });
  expect(collectedSubmissions(join(cwd, "in"), loadCompetition(cwd))).toMatchObject([
    { fault: expect.stringContaining("name the track") },
  ]);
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

    write(base, { "submission/mine/predictor.ts": predictor("true", 101) });
    expect(await results()).toMatchObject({
      score: 0,
      tests: Array(3).fill({ status: "failed", score: 0 }),
      leaderboard: [],
    });
  },
);
