import { expect, test } from "vitest";
import { assignGrades, goalsOf } from "../../../harness/competition/grade/points.js";
import { gradebookCsv } from "../../../harness/competition/grade/reports/gradebook-csv.js";
import { gradescopeResults } from "../../../harness/competition/grade/reports/gradescope.js";
import { HOSTILE } from "../support.js";

const grading = {
  set: "public",
  valid: 50,
  beat: [
    { baseline: "gshare", points: 30 },
    { baseline: "tage", points: 20 },
  ],
  rankBonus: [
    { top: 2, points: 5 },
    { top: 1, points: 10 },
  ],
};
const score = (mpki) => ({ mpki, mispredictionRate: mpki / 100 });
const goals = goalsOf(grading, [score(5), score(3)]);
function attempt(students, mpki, { name = "N", authors = [], problems = ["Over budget."], ...fields } = {}) {
  const findings = problems.map((message) => ({ file: "predictor.ts", line: 1, message }));
  const verdict =
    mpki === undefined
      ? { ok: false, status: "refused", findings }
      : { ok: true, status: "scored", findings: [], ...score(mpki) };
  const entry = { manifest: { name, authors } };
  return {
    students: students.map((student) => ({ name: student })),
    lateness: { days: 0, percent: 0 },
    result: { entry, id: students.join("-"), track: "64k", bits: 100, audit: { warnings: [] }, ...verdict, ...fields },
  };
}
const outcome = (attempts) =>
  Object.fromEntries(
    assignGrades(attempts, goals, grading).map((grade) => [grade.student.name, [grade.rank, grade.points.total]]),
  );

test("points add up, only the largest bonus is given, and equalling a baseline is not beating it", () => {
  expect(outcome([attempt(["a"], 2), attempt(["b"], 4), attempt(["c"], 5), attempt(["d"])])).toEqual({
    a: [1, 110],
    b: [2, 85],
    c: [3, 50],
    d: [undefined, 0],
  });
});

test("a team shares one place, and one student's many entries take one", () => {
  const attempts = [
    attempt(["a"]),
    attempt(["a", "b"], 1),
    attempt(["a"], 1.5),
    attempt(["B"], 1.6),
    attempt(["c"], 4),
  ];
  expect(outcome(attempts)).toEqual({ a: [1, 110], b: [1, 110], c: [2, 85] });
});

test("fewer bits win a tie, a full tie shares the bonus, and tracks are ranked apart", () => {
  const attempts = [
    attempt(["a"], 6),
    attempt(["b"], 6),
    attempt(["c"], 6, { bits: 101 }),
    attempt(["d"], 9, { track: "32k" }),
  ];
  expect(outcome(attempts)).toEqual({ a: [1, 60], b: [1, 60], c: [3, 50], d: [1, 60] });
});

test("hostile names are one inert row of the gradebook", () => {
  const hostile = attempt([HOSTILE], 2, { id: "+1", name: "@SUM(1)", authors: ['-2"', "x"], problems: [HOSTILE] });
  const [header, row, end] = gradebookCsv({ grades: assignGrades([hostile], goals, grading), goals, rules: {} }).split(
    "\r\n",
  );
  const fields = row.split(/,(?=(?:[^"]*"[^"]*")*[^"]*$)/);
  expect([fields.length, end]).toEqual([header.split(",").length, ""]);
  expect(fields.filter((field) => /^"?[=+\-@]|\p{Cc}/u.test(field))).toEqual([]);
  expect(fields.slice(0, 2)).toEqual([expect.stringContaining("'=cmd()"), "110"]);
});

test("on a hidden set Gradescope shows the audit and nothing that came from the traces", () => {
  const failed = attempt(["a"], undefined, { status: "failed", problems: ["Index 4198400 is out of range."] });
  for (const each of [attempt(["a"], 4.321, { warnings: [{ message: "It misses 4.321." }] }), failed]) {
    const results = gradescopeResults(assignGrades([each], goals, { rankBonus: [] })[0], goals, true);
    const visible = { ...results, score: 0, tests: results.tests.filter((test) => test.visibility === "visible") };
    expect(visible.tests).toMatchObject([{ name: "Passes the audit", status: "passed" }]);
    expect(JSON.stringify(results)).toMatch(/4\.321|4198400/);
    expect(JSON.stringify(visible)).not.toMatch(/4\.321|4198400/);
  }
});

test("a fixed score must be beaten strictly, in MPKI or in percent", () => {
  const below = [
    { mpki: 4, points: 7 },
    { missPercent: 2.5, points: 3 },
  ];
  const fixed = goalsOf({ valid: 0, beat: [], below }, []);
  const grades = assignGrades([attempt(["a"], 4), attempt(["b"], 3.9), attempt(["c"], 2.4)], fixed, { rankBonus: [] });
  expect(grades.map(({ points }) => points.total)).toEqual([0, 7, 10]);
  expect(fixed.map(({ column }) => column)).toEqual([
    "points_valid",
    "points_below_4_mpki",
    "points_below_2.5_percent",
  ]);
});

test("a penalty takes its share of all points, the entry that earns most counts, and work too late takes no place", () => {
  const late = (percent, ...args) => ({ ...attempt(...args), lateness: { days: 1, percent } });
  expect(outcome([late(100, ["a"], 1), late(10, ["b"], 2), late(50, ["c"], 2.5), attempt(["c"], 4)])).toEqual({
    a: [undefined, 0],
    b: [1, 99],
    c: [2, 85],
  });
});
