import { formatCsv } from "../../support/escape.js";
import type { Grade, Grading } from "./points.js";
import { problemsOf, scoredResult } from "./points.js";

const rounded = (value: number | null | undefined, digits: number): number | undefined =>
  value === null || value === undefined ? undefined : Number(value.toFixed(digits));

/** One row for each student. */
export function gradebookCsv(grades: readonly Grade[], grading: Grading): string {
  const header = [
    ...["student", "total", "points_valid", ...grading.beat.map(({ baseline }) => `points_beat_${baseline}`)],
    ...["points_rank", "rank", "mpki", "misprediction_rate", "bits", "track", "status"],
    ...["entry", "name", "authors", "identical_to", "problem"],
  ];
  const rows = grades.map(({ student, attempt, rank, points }) => {
    const { result, identicalTo } = attempt;
    const score = scoredResult(attempt);
    const manifest = result?.entry.manifest;
    return [
      ...[student, points.total, points.valid, ...points.beat, points.rank, rank],
      ...[rounded(score?.mpki, 6), rounded(score?.mispredictionRate, 8), result?.bits || undefined],
      ...[result?.track, result?.status ?? "missing", result?.id, manifest?.name],
      ...[manifest?.authors.join(", "), identicalTo.join(", "), problemsOf(attempt)[0]],
    ];
  });
  return formatCsv([header, ...rows]);
}
