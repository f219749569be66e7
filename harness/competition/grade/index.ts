import { openPublicSet } from "../../results/public-set.js";
import { gradingOf } from "../../rules/grading.js";
import type { Competition } from "../../rules/index.js";
import { ON_TIME } from "../../rules/lateness.js";
import { InputError } from "../../support/errors.js";
import type { ResolveOptions } from "../../traces/sets/resolve.js";
import type { TraceSet } from "../../traces/trace.js";
import { openHiddenSet } from "../hidden/hidden-set.js";
import { baselinesOf, type GradeContext, scoreAttempts } from "./attempts.js";
import { findCopies } from "./copies/index.js";
import { readDownload } from "./downloads/index.js";
import { type Enrolled, enrolmentOf, isEnrolledAs, readRoster, rosterFor } from "./downloads/roster.js";
import type { Gradebook } from "./gradebook.js";
import { readMerged } from "./merged.js";
import { assignGrades } from "./points.js";
import { type GradescopeResults, gradescopeResults } from "./reports/gradescope.js";
import type { Intake, Upload } from "./uploads/upload.js";

/** Refuses rules that nobody could be graded by, before any trace is opened. */
export function checkGrading(competition: Competition, needsPoints: boolean): void {
  if (needsPoints && !competition.rules.grading) {
    throw new InputError('This needs points, and the rules have none. Add "grading" to rules/competition.json.');
  }
  baselinesOf(competition);
}

/** The traces that decide the grades. They are for the instructor's eyes, so a hidden set need not wait for the close. */
export function openGradedSet(competition: Competition, options: ResolveOptions): Promise<TraceSet> {
  const isHidden = gradingOf(competition.rules).set === "hidden";
  return isHidden ? openHiddenSet(competition, { ...options, early: true }) : openPublicSet(competition, options);
}

function withAbsentees(intake: Intake, roster: readonly Enrolled[]): Intake {
  const students = intake.uploads.flatMap((upload) => upload.students);
  const absent = roster
    .filter((enrolled) => !students.some((student) => isEnrolledAs(student, enrolled)))
    .map(({ name, id }): Upload => ({ students: [{ name, id }], fault: "Nothing was handed in.", lateness: ON_TIME }));
  const strangers = new Set(students.filter((student) => !enrolmentOf(student, roster)).map(({ name }) => name));
  const unlisted = strangers.size
    ? [`Not in the roster: ${[...strangers].join(", ")}. Check their names and ids there.`]
    : [];
  return { ...intake, uploads: [...intake.uploads, ...absent], warnings: [...intake.warnings, ...unlisted] };
}

/** The work in a download, or else the merged entries. Everybody in the roster is there too, with or without work. */
export async function collectClass(competition: Competition, download?: string, rosterFile?: string): Promise<Intake> {
  const roster = rosterFile === undefined ? undefined : readRoster(rosterFile, competition.rules);
  const intake = await (download === undefined
    ? readMerged(competition, roster)
    : readDownload(download, competition, roster));
  if (intake.uploads.length === 0) {
    const fix = "Name a download from Canvas, Moodle or Gradescope, or a folder with one item for each student.";
    throw new InputError(`${download ?? "submissions/"} holds no student's entry. ${fix}`);
  }
  return roster ? withAbsentees(intake, rosterFor(intake.system, roster)) : intake;
}

export async function gradeClass(uploads: readonly Upload[], context: GradeContext): Promise<Gradebook> {
  const { competition, set } = context;
  const { attempts, goals } = await scoreAttempts(uploads, context);
  const copies = await findCopies(attempts, competition);
  const grades = assignGrades(attempts, goals, gradingOf(competition.rules));
  return {
    rules: competition.rules,
    set: set.name,
    goals,
    grades: grades.map((grade) => ({ ...grade, copies: copies.get(grade.attempt) })),
  };
}

/** Gradescope sees one student at a time, so there is no rank bonus. */
export async function gradeForGradescope(upload: Upload, context: GradeContext): Promise<GradescopeResults> {
  const { attempts, goals } = await scoreAttempts([upload], context);
  const [grade] = assignGrades(attempts, goals, { rankBonus: [] });
  return gradescopeResults(grade, goals, gradingOf(context.competition.rules).set === "hidden");
}
