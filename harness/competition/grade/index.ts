import type { Competition, Rules } from "../../rules/index.js";
import type { RunOptions } from "../../simulate/index.js";
import { InputError } from "../../support/errors.js";
import type { TraceSet } from "../../traces/trace.js";
import { baselinesOf, curatedEntries, scoreAttempts } from "./attempts.js";
import { type GradescopeResults, gradescopeResults } from "./gradescope.js";
import { assignGrades, type Grade, type Grading } from "./points.js";
import type { Handed } from "./submissions.js";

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

export async function gradeClass(handed: readonly Handed[], context: GradeContext): Promise<Grade[]> {
  const grading = gradingOf(context.competition.rules);
  const { attempts, baselines } = await scoreAttempts(handed, grading, context);
  return assignGrades(attempts, grading, baselines);
}

export async function gradeForGradescope(handed: Handed, context: GradeContext): Promise<GradescopeResults> {
  const grading = { ...gradingOf(context.competition.rules), rankBonus: [] };
  const { attempts, baselines } = await scoreAttempts([handed], grading, context);
  return gradescopeResults(assignGrades(attempts, grading, baselines)[0], grading, baselines);
}
