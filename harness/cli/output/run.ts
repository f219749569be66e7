import { type Measures, rank, rankByTrack } from "../../ranking/index.js";
import { describeMeasure } from "../../ranking/measure.js";
import type { WantedSet } from "../../results/look-up.js";
import type { Competition } from "../../rules/index.js";
import type { Result } from "../../simulate/result.js";
import { SCORING_VERSION } from "../../simulate/result-cache.js";
import { formatCount, formatMpki, formatPercent, plural } from "../../support/numbers.js";
import { formatTable, type TextColumn } from "../../support/table.js";
import { paint, plainText } from "../../support/terminal.js";
import { formatFindings, formatWarnings } from "./findings.js";
import { formatPlacings, scoreWithUnit } from "./placings.js";
import { print, printJson } from "./print.js";

/** All that `run` and `merge` print. It holds no times and nothing about the cache, so equal runs print equal bytes. */
export interface RunReport {
  set: Required<WantedSet>;
  rows: readonly Result[];
  /** The entries were picked by name, so they are also placed among the stored results. */
  named: boolean;
  /** The scoring version of the counts, if it is not the present one. */
  scoring?: number;
}

const MAX_CATEGORIES = 8;
const right = (title: string): TextColumn => ({ title, align: "right" });

function toJson({ set, rows, scoring = SCORING_VERSION }: RunReport): object {
  const ranks = new Map(rankByTrack(rows).flatMap(({ entries }) => entries.map(({ id, rank }) => [id, rank])));
  const entries = rows.map(
    ({ entry, id, track, bits, limit, ok, status, findings, warnings, stored = false, ...score }) => ({
      id,
      track,
      bits,
      limit,
      ok,
      status,
      rank: ranks.get(id) ?? null,
      stored,
      digest: entry.digest,
      params: entry.source.params,
      mpki: score.mpki,
      mispredictionRate: score.traces.length > 0 ? score.mispredictionRate : null,
      categories: score.categories,
      traces: score.traces,
      findings,
      warnings,
    }),
  );
  return { version: 1, scoring, set: set.name, entries };
}

function formatTrack(track: string, rows: readonly Result[], hasMpki: boolean): string {
  const [{ limit, categories: all }] = rows;
  const categories = all.length <= MAX_CATEGORIES ? all : [];
  const figure = (score: Measures): string =>
    hasMpki ? formatMpki(score.mpki) : formatPercent(score.mispredictionRate, 3);
  const means = hasMpki ? ["MPKI", "Miss rate"] : ["Miss rate"];
  const columns = [
    right("#"),
    { title: "Entry" },
    ...[...categories.map(({ name }) => name), ...means, "Bits"].map(right),
  ];
  const lines = rank(rows).map((row) => [
    String(row.rank),
    row.stored ? `${row.id} (stored)` : row.id,
    ...row.categories.slice(0, categories.length).map(figure),
    figure(row),
    ...(hasMpki ? [formatPercent(row.mispredictionRate)] : []),
    formatCount(row.bits),
  ]);
  const budget = limit === null ? "no limit" : `up to ${formatCount(limit)} bits`;
  return `${paint.bold(plainText(`Track ${track}`))} ${paint.dim(`(${budget})`)}\n${formatTable(columns, lines)}`;
}

function formatHeading({ name, traces }: RunReport["set"], hasMpki: boolean): string {
  const branches = traces.reduce((sum, trace) => sum + trace.conditional, 0);
  const size = `${plural(traces.length, "trace")}, ${plural(branches, "conditional branch", "conditional branches")}`;
  const measure = hasMpki
    ? "MPKI is mispredictions per 1,000 instructions; lower is better."
    : "Ranked by misprediction rate, since not every trace counts its instructions.";
  return [
    `${plainText(name)}: ${size}`,
    ...[measure, ...describeMeasure(traces)].map((line) => paint.dim(plainText(line))),
  ].join("\n");
}

function formatFailure(row: Result): string {
  const heading = `${row.id} ${row.status === "refused" ? "is refused" : "failed"}`;
  const score = row.traces.length > 0 ? `, and would score ${scoreWithUnit(row)}` : "";
  return formatFindings(heading + score, row.entry, row.findings);
}

/** Prints a ranked table for each track, or JSON, and sets the exit code. */
export function printReport(report: RunReport, competition: Competition, json: boolean): void {
  const failed = report.rows.filter((row) => !row.ok);
  process.exitCode = failed.length > 0 ? 1 : 0;
  if (json) {
    printJson(toJson(report));
    return;
  }
  const hasMpki = report.set.traces.every((trace) => trace.instructions);
  const tracks = rankByTrack(report.rows, Object.keys(competition.rules.tracks));
  const sections = [
    ...(tracks.length > 0 ? [formatHeading(report.set, hasMpki)] : []),
    ...tracks.map(({ track, entries }) => formatTrack(track, entries, hasMpki)),
    ...(report.named ? formatPlacings(report.rows, report.set, competition) : []),
    ...failed.map(formatFailure),
    ...report.rows.flatMap((row) => formatWarnings(row.entry, row)),
  ];
  print(sections.join("\n\n"));
}
