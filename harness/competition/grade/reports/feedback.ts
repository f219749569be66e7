import { join } from "node:path";
import { markdownTable } from "markdown-table";
import { storageSummary } from "../../../audit/storage/summary.js";
import { gradingOf } from "../../../rules/grading.js";
import { writeAtomically } from "../../../support/atomic-write.js";
import { formatCount, formatMpki, formatPercent } from "../../../support/numbers.js";
import { plainLines, plainText } from "../../../support/terminal.js";
import type { Attempt, AuditedResult } from "../attempts.js";
import type { Gradebook } from "../gradebook.js";
import { type Grade, mostPoints } from "../points.js";
import type { Student } from "../uploads/upload.js";
import { describeFindings, describeLateness, describeProblems, describeScore } from "./wording.js";

const LONGEST_NAME = 40;

function table(titles: string[], rows: string[][]): string {
  const cells = [titles, ...rows].map((row) => row.map(plainText));
  return markdownTable(cells, { align: titles.map((_, i) => (i === 0 ? "l" : "r")) });
}

const section = (title: string, body: string): string[] =>
  body ? [`${title}\n${"-".repeat(title.length)}\n${body}`] : [];

function pointsTable({ attempt, points, rank }: Grade<Attempt>, { goals, rules }: Gradebook): string {
  if (!rules.grading) return "";
  const rows = goals.map(({ title, baseline, points: most }, i) => [
    baseline ? `${title} (${describeScore(baseline)})` : title,
    `${points.goals[i]} of ${most}`,
  ]);
  if (rules.grading.rankBonus.length && rank !== undefined) rows.push([`Rank ${rank}`, String(points.rank)]);
  if (attempt.lateness.percent > 0) rows.push([describeLateness(attempt.lateness), String(-points.penalty)]);
  rows.push(["Total", `${points.total} of ${mostPoints(goals, gradingOf(rules))}`]);
  return table(["For", "Points"], rows);
}

function scoreTable(result: AuditedResult): string {
  const rows = [...result.traces, { ...result, name: "Mean", mispredictions: undefined }].map((row) => [
    row.name,
    row.mispredictions === undefined ? "" : formatCount(row.mispredictions),
    formatPercent(row.mispredictionRate),
    formatMpki(row.mpki),
  ]);
  return result.ok ? table(["Trace", "Mispredictions", "Miss rate", "MPKI"], rows) : "";
}

function storageTable({ audit, bits, limit, track }: AuditedResult): string {
  const shown = (count: number | undefined): string => (count === undefined ? "" : formatCount(count));
  const rows = storageSummary(audit).map((row) => [row.name, ...[row.entries, row.width, row.bits].map(shown)]);
  if (rows.length === 0) return "";
  rows.push(["Total", "", "", shown(bits)], [`Limit of ${track}`, "", "", limit === null ? "none" : shown(limit)]);
  return table(["Structure", "Entries", "Width", "Bits"], rows);
}

/** It names no classmate, and says nothing of copies: that is for the instructor to judge. */
export function feedbackText(grade: Grade<Attempt>, gradebook: Gradebook): string {
  const { student, attempt } = grade;
  const { result } = attempt;
  const heading = [gradebook.rules.title, student.id ? `${student.name} (${student.id})` : student.name];
  const blocks = [
    [...heading, ...(result ? [`Entry: ${result.entry.manifest.name}`] : [])].map(plainText).join("\n"),
    ...section("Points", pointsTable(grade, gradebook)),
    ...section("Why there is no score", describeProblems(attempt)),
    ...section("Warnings", describeFindings(result?.warnings ?? [])),
    ...section(`Scores on ${gradebook.set}`, result ? scoreTable(result) : ""),
    ...section("Storage", result ? storageTable(result) : ""),
  ];
  return `${plainLines(blocks.join("\n\n"))}\n`;
}

/** Safe on every file system, also one that ignores case. */
function fileStem({ name, id }: Student): string {
  const words = (text: string): string =>
    [...(text.normalize().match(/[\p{L}\p{N}]+/gu) ?? []).join("-")].slice(0, LONGEST_NAME).join("");
  const stem = [name, id ?? ""].map(words).filter(Boolean).join("_").toLowerCase();
  return /^(con|prn|aux|nul|com\d|lpt\d|)$/.test(stem) ? `student-${stem}` : stem;
}

/** Writes one text file for each student. */
export function writeFeedback(folder: string, gradebook: Gradebook): void {
  const uses = new Map<string, number>();
  for (const grade of gradebook.grades) {
    const stem = fileStem(grade.student);
    const use = (uses.get(stem) ?? 0) + 1;
    uses.set(stem, use);
    writeAtomically(join(folder, `${stem}${use > 1 ? `.${use}` : ""}.txt`), feedbackText(grade, gradebook));
  }
}
