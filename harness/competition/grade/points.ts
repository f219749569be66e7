import { type Contender, compareScores, type Measures, rankByTrack, scoreOf } from "../../ranking/index.js";
import { describeFixedScore, type FixedScore, type Grading } from "../../rules/grading.js";
import type { Lateness } from "../../rules/lateness.js";
import { byCodeUnit } from "../../support/digest.js";
import { type Student, studentKey } from "./uploads/upload.js";

/** All that a grade depends on. */
export interface Gradable {
  students: Student[];
  lateness: Lateness;
  /** Missing if no entry was found in what they handed in. */
  result?: (Contender & { ok: boolean; track: string }) | undefined;
}

/** Something that earns points, other than a rank. */
export interface Goal {
  /** Its column in the gradebook. */
  column: string;
  title: string;
  points: number;
  /** The score to beat, where that is a baseline's. */
  baseline?: Measures & { id: string };
  isMetBy(score: Measures): boolean;
}

export interface Points {
  /** In the order of the goals. */
  goals: number[];
  rank: number;
  /** What lateness takes off. */
  penalty: number;
  total: number;
}

export interface Grade<Counted extends Gradable = Gradable> {
  student: Student;
  attempt: Counted;
  /** Among the graded entries of its track. */
  rank: number | undefined;
  points: Points;
}

/** So that 0.1 and 0.2 make 0.3 in the gradebook. */
const tidy = (points: number): number => Number(points.toFixed(6));

function fixedGoal(fixed: FixedScore): Goal {
  const { mpki, missPercent = 0, points } = fixed;
  return {
    column: `points_below_${mpki === undefined ? `${missPercent}_percent` : `${mpki}_mpki`}`,
    title: `Scores below ${describeFixedScore(fixed)}`,
    points,
    isMetBy: (score) =>
      mpki === undefined ? score.mispredictionRate < missPercent / 100 : score.mpki !== null && score.mpki < mpki,
  };
}

/** `baselines` are the scores of `grading.beat`, in order. */
export function goalsOf(grading: Grading, baselines: readonly Measures[]): Goal[] {
  const beating = grading.beat.map(
    ({ baseline: id, points }, i): Goal => ({
      column: `points_beat_${id}`,
      title: `Beats ${id}`,
      points,
      baseline: { id, mpki: baselines[i].mpki, mispredictionRate: baselines[i].mispredictionRate },
      isMetBy: (score) => scoreOf(score) < scoreOf(baselines[i]),
    }),
  );
  const valid = { column: "points_valid", title: "Finishes every trace", points: grading.valid, isMetBy: () => true };
  return [valid, ...beating, ...(grading.below ?? []).map(fixedGoal)];
}

/** What all the goals and the best rank bonus are worth together. */
export function mostPoints(goals: readonly Goal[], { rankBonus }: Grading): number {
  const bonus = Math.max(0, ...rankBonus.map(({ points }) => points));
  return tidy(goals.reduce((sum, { points }) => sum + points, bonus));
}

/** `rank` is the bonus for its place. */
export function pointsFor({ result, lateness }: Gradable, goals: readonly Goal[], rank = 0): Points {
  const earned = goals.map((goal) => (result?.ok && goal.isMetBy(result) ? goal.points : 0));
  const sum = earned.reduce((total, points) => total + points, rank);
  const penalty = tidy((sum * lateness.percent) / 100);
  return { goals: earned, rank, penalty, total: tidy(sum - penalty) };
}

/** Negative if `a` is the better one to count: by points, then by score, then by having an entry at all. */
function compareWork(a: Gradable, b: Gradable, goals: readonly Goal[]): number {
  const state = ({ result }: Gradable): number => (result ? 1 + Number(result.ok) : 0);
  const byScore = a.result?.ok && b.result?.ok ? compareScores(a.result, b.result) : 0;
  const byLateness = a.lateness.days - b.lateness.days;
  return pointsFor(b, goals).total - pointsFor(a, goals).total || state(b) - state(a) || byScore || byLateness;
}

/**
 * One grade per student, by name. Only each student's best entry is ranked, so that nobody can fill the top places,
 * and a team takes one place. Work that is too late for any points takes none.
 */
export function assignGrades<Counted extends Gradable>(
  attempts: readonly Counted[],
  goals: readonly Goal[],
  { rankBonus }: Pick<Grading, "rankBonus">,
): Grade<Counted>[] {
  const best = new Map<string, { student: Student; attempt: Counted }>();
  for (const attempt of attempts) {
    for (const student of attempt.students) {
      const held = best.get(studentKey(student));
      if (!held || compareWork(attempt, held.attempt, goals) < 0) best.set(studentKey(student), { student, attempt });
    }
  }
  const graded = [...new Set([...best.values()].map(({ attempt }) => attempt))];
  const contenders = graded.flatMap((attempt) =>
    attempt.result?.ok && attempt.lateness.percent < 100 ? [{ ...attempt.result, attempt }] : [],
  );
  const places = new Map(
    rankByTrack(contenders).flatMap(({ entries }) => entries.map((row) => [row.attempt, row.rank])),
  );
  const sortKey = (student: Student): string => `${student.name.toLowerCase()}\0${studentKey(student)}`;
  return [...best.values()]
    .sort((a, b) => byCodeUnit(sortKey(a.student), sortKey(b.student)))
    .map(({ student, attempt }) => {
      const rank = places.get(attempt);
      const bonuses = rankBonus.filter(({ top }) => rank !== undefined && rank <= top).map(({ points }) => points);
      return { student, attempt, rank, points: pointsFor(attempt, goals, Math.max(0, ...bonuses)) };
    });
}
