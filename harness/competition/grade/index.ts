import { openPublicSet } from "../../results/public-set.js";
import type { Competition, Rules } from "../../rules/index.js";
import type { RunOptions } from "../../simulate/options.js";
import { InputError } from "../../support/errors.js";
import type { ResolveOptions } from "../../traces/sets/resolve.js";
import type { TraceSet } from "../../traces/trace.js";
import { openHiddenSet } from "../hidden/hidden-set.js";
import { baselinesOf, curatedEntries, scoreAttempts } from "./attempts.js";
import { type GradescopeResults, gradescopeResults } from "./gradescope.js";
import { assignGrades, type Grade, type Grading } from "./points.js";
import type { Upload } from "./submissions.js";

export interface GradeContext {
  competition: Competition;
  set: TraceSet;
  run: RunOptions;
}

/** Rules without `grading` give scores and ranks, and no points. */
export function gradingOf(rules: Rules): Grading {
  return rules.grading ?? { set: "public", valid: 0, beat: [], rankBonus: [] };
}

/** Refuses rules that nobody could be graded by, before any trace is opened. */
export function checkGrading(competition: Competition, needsPoints: boolean): void {
  if (needsPoints && !competition.rules.grading) {
    throw new InputError('Gradescope needs points, and the rules have none. Add "grading" to rules/competition.json.');
  }
  baselinesOf(gradingOf(competition.rules), curatedEntries(competition));
}

/** The traces that decide the grades. They are for the instructor's eyes, so a hidden set need not wait for the close. */
export function openGradedSet(competition: Competition, options: ResolveOptions): Promise<TraceSet> {
  const isHidden = gradingOf(competition.rules).set === "hidden";
  return isHidden ? openHiddenSet(competition, { ...options, early: true }) : openPublicSet(competition, options);
}

export async function gradeClass(uploads: readonly Upload[], context: GradeContext): Promise<Grade[]> {
  const grading = gradingOf(context.competition.rules);
  const { attempts, baselines } = await scoreAttempts(uploads, grading, context);
  return assignGrades(attempts, grading, baselines);
}

export async function gradeForGradescope(upload: Upload, context: GradeContext): Promise<GradescopeResults> {
  const grading = { ...gradingOf(context.competition.rules), rankBonus: [] };
  const { attempts, baselines } = await scoreAttempts([upload], grading, context);
  return gradescopeResults(assignGrades(attempts, grading, baselines)[0], grading, baselines);
}
