import { storedScores } from "../../results/look-up.js";
import { gradedTrack, gradingOf } from "../../rules/grading.js";
import { declaredLateness } from "../../rules/lateness.js";
import type { Result } from "../../simulate/result.js";
import { type Attempt, type GradeContext, scoreAttempts } from "../grade/attempts.js";
import { exceededGradedLimit } from "../grade/graded-limit.js";
import { asMerged } from "../grade/merged.js";
import { assignGrades, type Gradable, mostPoints, pointsFor } from "../grade/points.js";
import type { Registered } from "./ownership.js";
import type { Earnings } from "./report.js";

/** The other merged entries, by their official scores. */
function rivalWork(others: readonly Registered[], { competition: { root, rules }, set }: GradeContext): Gradable[] {
  const stored = storedScores(root, set);
  return others.flatMap((other) => {
    const score = stored.get(other.id);
    if (score?.kind !== "entrant") return [];
    const result = { ...score, track: gradedTrack(rules) ?? score.track, ok: !exceededGradedLimit(score.bits, rules) };
    return { students: other.owners.map((name) => ({ name })), lateness: declaredLateness(rules, other), result };
  });
}

/** What `cbp grade` would give this entry on these traces, by the very same steps. */
export async function earningsOf(
  { entry }: Result,
  others: readonly Registered[],
  context: GradeContext,
): Promise<{ grade: Earnings; attempt: Attempt }> {
  const { rules } = context.competition;
  const grading = gradingOf(rules);
  const upload = asMerged(entry, rules);
  const {
    attempts: [attempt],
    goals,
  } = await scoreAttempts([upload], context);
  const grades = assignGrades<Gradable>([attempt, ...rivalWork(others, context)], goals, grading);
  const counted = grades.find((candidate) => candidate.attempt === attempt);
  const certain = pointsFor(attempt, goals);
  const grade: Earnings = {
    track: upload.entry.manifest.track,
    points: certain.total,
    withRankBonus: counted?.points.total ?? certain.total,
    most: mostPoints(goals, grading),
    goals: goals.map(({ title, points }, i) => ({ title, points: certain.goals[i], most: points })),
    daysLate: upload.lateness.days,
    penaltyPercent: upload.lateness.percent,
    gradedOn: grading.set,
  };
  return { grade, attempt };
}
