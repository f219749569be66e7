import fc from "fast-check";
import { expect, test } from "vitest";
import { ALWAYS, BEST, COURSE_RULES, codesOf, GOOD, ON_TIME, openCourse, owned, ROOMY } from "./course.js";

const STUDENTS = Array.from({ length: 30 }, (_, i) => `student-${i}`);
const POPULAR_IDS = ["fast", "Fast", "tage2", "mine"];
const LATE_TIMES = ["2027-03-02T00:05Z", "2027-03-02T09:00Z", "2027-03-03T09:00Z", "2027-03-06T09:00Z"];

test("over a term, every accepted entry is graded as its last check said, and every student has one row", async () => {
  const draws = fc.sample(fc.noBias(fc.nat(9999)), { seed: 2027, numRuns: 500 });
  const pick = (options) => options[draws.pop() % options.length];
  const deadline = {
    ...COURSE_RULES.deadline,
    extensions: { "student-4": "2027-03-04 23:59" },
    graceMinutes: 10,
    latePenalty: { percentPerDay: 15, days: 3 },
  };
  const course = openCourse({ deadline, submissions: { perOwner: 1 } });
  const promised = new Map();
  const seen = new Set();

  // Everybody forks at the start, and so falls behind with each merge.
  const teams = [];
  for (const waiting = [...STUDENTS]; waiting.length; ) {
    const owners = waiting.splice(0, pick([1, 1, 2, 3]));
    teams.push({ owners, id: pick([...POPULAR_IDS, owners[0], owners[0]]), fork: course.fork(), fields: {} });
  }

  /** Sends the team's branch, and follows the check's advice as a student would. */
  async function send(team, time, author = team.owners[0]) {
    const report = await team.fork.check(author, time);
    for (const { code } of [...report.findings, ...report.warnings]) seen.add(code);
    if (report.ok) {
      team.fork.merge();
      for (const { dropped } of report.ownerChanges) for (const login of dropped) promised.set(login, 0);
      for (const login of report.entry?.owners ?? []) promised.set(login, report.grade.points);
      seen.add(report.grade?.daysLate ? "penalty" : report.kind);
      return;
    }
    const [{ code, message }] = report.findings;
    if (code === "late") return;
    if (code === "late-undeclared") Object.assign(team.fields, JSON.parse(`{${/`(.*)`/.exec(message)[1]}}`));
    else {
      expect(message, codesOf(report).join()).toContain("git mv");
      team.fork.git("mv", `submissions/${team.id}`, `submissions/${team.owners[0]}`);
      team.id = team.owners[0];
    }
    save(team);
    await send(team, time, author);
  }
  const save = ({ fork, id, owners, source, fields }) =>
    fork.commit(owned(id, owners, source, { track: source === ROOMY ? "big" : "32k", ...fields }));

  for (const team of teams) {
    team.source = pick([ALWAYS, GOOD, GOOD, BEST, ROOMY]);
    save(team);
    await send(team, ON_TIME);
  }
  for (const [i, team] of teams.entries()) {
    if (pick([true, false])) team.fork.git("pull", "--quiet", "--no-rebase", "--no-edit", "upstream", "main");
    const move = ["improve", "run late", "leave", "run late", "withdraw"][i % 5];
    if (move === "withdraw") {
      team.fork.git("rm", "--quiet", "-r", `submissions/${team.id}`);
      team.fork.commit();
      await send(team, ON_TIME);
    } else if (move === "leave" && team.owners.length > 1) {
      const leaver = team.owners.pop();
      save(team);
      await send(team, LATE_TIMES[1], leaver);
      seen.add("left");
    } else {
      team.source = team.source === BEST ? GOOD : BEST;
      save(team);
      await send(team, move === "run late" ? LATE_TIMES[Math.floor(i / 2) % LATE_TIMES.length] : ON_TIME);
    }
  }

  const { rows, totals, warnings } = await course.grade();
  expect(rows.map(({ student }) => student)).toEqual(STUDENTS.toSorted());
  expect(totals).toEqual(Object.fromEntries(promised));
  expect(warnings).toEqual([]);
  const events = [
    "not-owner",
    "bad-id",
    "over-graded-limit",
    "late-undeclared",
    "late",
    "penalty",
    "withdrawal",
    "left",
  ];
  expect([...seen]).toEqual(expect.arrayContaining(events));
});
