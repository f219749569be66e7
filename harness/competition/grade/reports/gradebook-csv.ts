import { type CsvValue, formatCsv } from "../../../support/escape.js";
import { problemOf } from "../attempts.js";
import type { Gradebook } from "../gradebook.js";

const rounded = (value: number | null | undefined, digits: number): number | undefined =>
  value === null || value === undefined ? undefined : Number(value.toFixed(digits));

/** One row for each student. New columns go last, so that a spreadsheet's formulas keep their places. */
export function gradebookCsv({ grades, goals, rules }: Gradebook): string {
  const ifPenalised = (...cells: CsvValue[]): CsvValue[] => (rules.deadline?.latePenalty ? cells : []);
  const header = [
    ...["student", "total", ...goals.map(({ column }) => column)],
    ...["points_rank", "rank", "mpki", "misprediction_rate", "bits", "track", "status"],
    ...["entry", "name", "authors", "identical_to", "problem", "student_id", "late", "similar_to"],
    ...ifPenalised("days_late", "late_penalty"),
  ];
  const rows = grades.map(({ student, attempt, rank, points, copies }) => {
    const { result, lateness } = attempt;
    const score = result?.ok ? result : undefined;
    const manifest = result?.entry.manifest;
    return [
      ...[student.name, points.total, ...points.goals, points.rank, rank],
      ...[rounded(score?.mpki, 6), rounded(score?.mispredictionRate, 8), result?.bits || undefined],
      ...[result?.track, result?.status ?? "missing", result?.id, manifest?.name],
      ...[manifest?.authors.join(", "), copies?.identicalTo.join(", "), problemOf(attempt)],
      ...[student.id ?? student.email, lateness.days > 0 ? "yes" : "", copies?.similarTo.join(", ")],
      ...ifPenalised(lateness.days, points.penalty),
    ];
  });
  return formatCsv([header, ...rows]);
}
