import { parse } from "csv-parse/sync";
import { collectClass, gradeClass } from "../../harness/competition/grade/index.js";
import { gradebookCsv } from "../../harness/competition/grade/reports/gradebook-csv.js";
import { readBranch } from "../../harness/competition/pull-request/branch.js";
import { checkPullRequest } from "../../harness/competition/pull-request/check.js";
import { openPublicSet } from "../../harness/results/public-set.js";
import { loadCompetition } from "../../harness/rules/index.js";
import { temporaryFolder } from "../support/environment.js";
import { entry, predictor, repository, TRACE } from "./support.js";

/** On TRACE these have 40, 10 and 0 MPKI. */
export const [ALWAYS, GOOD, BEST] = ["true", "branch.pc !== 0x20", "branch.pc === 0x10"].map((answer) =>
  predictor(answer),
);
/** Fits the track `big`, and not the graded one. */
export const ROOMY = predictor("branch.pc === 0x10", 101);

export const COURSE_RULES = {
  title: "CS 1",
  maintainers: ["staff"],
  tracks: { tiny: { bits: 50 }, "32k": { bits: 100 }, big: { bits: 200 } },
  sets: { public: "set" },
  deadline: { at: "2027-03-01 23:59", timeZone: "UTC" },
  grading: { track: "32k", valid: 50, beat: [{ baseline: "always", points: 30 }], below: [{ mpki: 5, points: 20 }] },
};
export const ON_TIME = "2027-03-01T12:00Z";

export const owned = (id, owners, source = GOOD, fields = {}) =>
  entry(`submissions/${id}`, { owners, ...fields }, source);

/** A course's repository, with forks that can be checked and merged, and a gradebook. */
export function openCourse(rules = {}, files = {}) {
  const main = repository(temporaryFolder());
  main.git("init", "--quiet", "--initial-branch=main");
  main.commit({
    "rules/competition.json": JSON.stringify({ ...COURSE_RULES, ...rules }),
    "set/INT-1.csv": TRACE,
    ...entry("submissions/reference/always", {}, ALWAYS),
    ...files,
  });

  function fork() {
    const clone = repository(temporaryFolder());
    clone.git("clone", "--quiet", "--origin", "upstream", main.folder, ".");
    async function check(login, time = ON_TIME, options = {}) {
      clone.git("fetch", "--quiet", "upstream");
      const branch = await readBranch(clone.folder, { base: "upstream/main" });
      const run = { rules: branch.rules, jobs: 1 };
      return checkPullRequest(branch, { author: { login }, time: Date.parse(time), run, openPublicSet, ...options });
    }
    const merge = () => main.git("pull", "--quiet", "--no-rebase", "--no-ff", "--no-edit", clone.folder, "HEAD");
    return { ...clone, check, merge };
  }

  async function grade() {
    const competition = loadCompetition(main.folder);
    const { uploads, warnings } = await collectClass(competition);
    const context = { competition, set: await openPublicSet(competition), run: { rules: competition.rules, jobs: 1 } };
    const rows = parse(gradebookCsv(await gradeClass(uploads, context)), { columns: true, bom: true });
    return { rows, warnings, totals: Object.fromEntries(rows.map((row) => [row.student, Number(row.total)])) };
  }
  return { ...main, fork, grade };
}

export const codesOf = (report) => report.findings.map(({ code }) => code);
