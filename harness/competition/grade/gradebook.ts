import { formatCsv } from "../../publish/escape.js";
import type { Grade, Grading } from "./points.js";

const rounded = (value: number | null | undefined, digits: number): number | undefined =>
  value === null || value === undefined ? undefined : Number(value.toFixed(digits));

/** One row for each student. */
export function gradebookCsv(grades: readonly Grade[], grading: Grading): string {
  const header = [
    ...["student", "total", "points_valid", ...grading.beat.map(({ baseline }) => `points_beat_${baseline}`)],
    ...["points_rank", "rank", "mpki", "misprediction_rate", "bits", "track", "status"],
    ...["entry", "name", "authors", "identical_to", "problem"],
  ];
  const rows = grades.map(({ student, attempt, rank, points }) => [
    ...[student, points.total, points.valid, ...points.beat, points.rank, rank],
    ...[rounded(attempt.score?.mpki, 6), rounded(attempt.score?.mispredictionRate, 8), attempt.bits || undefined],
    ...[attempt.track, attempt.status, attempt.id, attempt.name],
    ...[attempt.authors.join(", "), attempt.identicalTo.join(", "), attempt.problems[0]],
  ]);
  return formatCsv([header, ...rows]);
}
