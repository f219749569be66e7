import { compareScores, type Measures, rankByTrack, scoreOf } from "../../ranking/index.js";
import type { Rules } from "../../rules/index.js";
import type { Result } from "../../simulate/result.js";

export type Grading = NonNullable<Rules["grading"]>;

/** One entry's outcome, for the students who uploads it in. */
export interface Attempt {
  students: string[];
  /** Missing if no entry was found in what they handed in; `fault` then says why. */
  result?: Result;
  fault?: string;
  /** Bundled entries and classmates with the very same code and params. */
  identicalTo: string[];
}

export interface Points {
  valid: number;
  /** In the order of `grading.beat`. */
  beat: number[];
  rank: number;
  total: number;
}

export interface Grade {
  student: string;
  attempt: Attempt;
  /** Among the graded entries of its track. */
  rank: number | undefined;
  points: Points;
}

/** The result, if it has a score. */
export function scoredResult({ result }: Attempt): Result | undefined {
  return result?.ok ? result : undefined;
}

/** Why an attempt has no score, in words. */
export function problemsOf({ result, fault }: Pick<Attempt, "result" | "fault">): string[] {
  return result ? result.findings.map(({ file, line, message }) => `${file}:${line}: ${message}`) : [fault ?? ""];
}

function pointsFor(attempt: Attempt, grading: Grading, baselines: readonly Measures[], place?: number): Points {
  const score = scoredResult(attempt);
  const valid = score ? grading.valid : 0;
  const beat = grading.beat.map(({ points }, i) => (score && scoreOf(score) < scoreOf(baselines[i]) ? points : 0));
  const bonuses = grading.rankBonus.filter(({ top }) => place !== undefined && place <= top);
  const rank = Math.max(0, ...bonuses.map(({ points }) => points));
  // Rounded, so that 0.1 and 0.2 make 0.3 in the gradebook.
  const total = Number(beat.reduce((sum, points) => sum + points, valid + rank).toFixed(6));
  return { valid, beat, rank, total };
}

function isBetter(a: Attempt, b: Attempt): boolean {
  const [first, second] = [a, b].map(scoredResult);
  return first && second ? compareScores(first, second) < 0 : first !== undefined;
}

/**
 * One grade per student, by name. Only each student's best entry is ranked, so that nobody can fill the top places,
 * and a team takes one place. `baselines` are the scores of `grading.beat`, in order.
 */
export function assignGrades(attempts: readonly Attempt[], grading: Grading, baselines: readonly Measures[]): Grade[] {
  const best = new Map<string, { student: string; attempt: Attempt }>();
  for (const attempt of attempts) {
    for (const student of attempt.students) {
      const held = best.get(student.toLowerCase());
      if (!held || isBetter(attempt, held.attempt)) best.set(student.toLowerCase(), { student, attempt });
    }
  }
  const graded = [...new Set([...best.values()].map(({ attempt }) => attempt))];
  const contenders = graded.flatMap((attempt) => (attempt.result?.ok ? [{ ...attempt.result, attempt }] : []));
  const places = new Map(
    rankByTrack(contenders).flatMap(({ entries }) => entries.map((row) => [row.attempt, row.rank])),
  );
  return [...best]
    .sort(([a], [b]) => (a < b ? -1 : 1))
    .map(([, { student, attempt }]) => {
      const rank = places.get(attempt);
      return { student, attempt, rank, points: pointsFor(attempt, grading, baselines, rank) };
    });
}
