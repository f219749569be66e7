import { markdownTable } from "markdown-table";
import { escapeMarkdown, shortened } from "../../support/escape.js";
import { formatCount, formatMpki, formatPercent } from "../../support/numbers.js";
import type { CheckReport, Preview } from "./report.js";

// Together these keep a report under the 65,536 characters of a comment, even if escapes make text five times longer.
const MAX_FINDINGS = 12;
const MAX_ROWS = 10;
const MAX_NOTES = 3;
const NAME_LENGTH = 100;
const MESSAGE_LENGTH = 400;

/** Code in backticks that holds nothing which a browser, a terminal or a CI runner could act on. */
const PLAIN_CODE = /^`(?:[\w ()[\]{}.,;=+*/"'…-]|:(?!:))+`$/;

function shown(text: string, length = NAME_LENGTH): string {
  return escapeMarkdown(shortened(text, length));
}

/** A message whose fix stays code that can be copied. Spaces keep the spans from merging with their neighbours. */
function withCode(message: string): string {
  const pieces = shortened(message, MESSAGE_LENGTH).split(/(`[^`]*`)/);
  const blocks = pieces.map((piece) => (PLAIN_CODE.test(piece) ? piece : escapeMarkdown(piece))).filter(Boolean);
  return blocks.join(" ").replace(/(?<=`) (?=[.,;)](?: |$))/g, "");
}

type Scored = Pick<Preview, "mpki" | "mispredictionRate">;
const figure = (score: Scored): string =>
  score.mpki === null ? formatPercent(score.mispredictionRate) : formatMpki(score.mpki);

function heading({ ok, kind, id }: CheckReport): string {
  const subject = id === undefined ? "This pull request" : `Entry ${shown(id)}`;
  if (!ok) return `❌ ${subject} is refused`;
  if (kind === "other") return "Not an entry: left to the maintainers' review";
  return kind === "withdrawal" ? `✅ ${subject} may be withdrawn` : `✅ ${subject} passes`;
}

function findings({ findings }: CheckReport): string[] {
  const items = findings.slice(0, MAX_FINDINGS).map(({ file, line, message, code }) => {
    const place = file ? `**${shown(file)}**${line > 1 ? `, line ${line}` : ""}: ` : "";
    return `- ${place}${withCode(message)} (${shown(code, 30)})`;
  });
  if (findings.length > MAX_FINDINGS) items.push(`- and ${findings.length - MAX_FINDINGS} more`);
  return items.length ? [items.join("\n")] : [];
}

function description({ entry }: CheckReport): string[] {
  if (!entry) return [];
  const { name, authors, owners, track, bits, limit } = entry;
  const storage = limit === null ? formatCount(bits) : `${formatCount(bits)} of ${formatCount(limit)}`;
  const people = `by ${shown(authors.join(", "), MESSAGE_LENGTH)}, owned by ${shown(owners.join(", "), MESSAGE_LENGTH)}`;
  return [`**${shown(name)}**, ${people}. Track ${shown(track)}${bits ? `, ${storage} bits` : ""}.`];
}

function standing({ preview, id }: CheckReport): string[] {
  if (!preview) return [];
  const unit = preview.mpki === null ? "mispredicted" : "MPKI";
  const before = preview.before ? ` (was ${figure(preview.before)})` : "";
  const categories = preview.categories.slice(0, MAX_ROWS).map((part) => `${shown(part.name, 20)} ${figure(part)}`);
  const rows = preview.rows.slice(0, MAX_ROWS).map((row) => {
    const cells = [String(row.rank), shown(row.id), figure(row), formatCount(row.bits)];
    if (row.id === id) return cells.map((cell) => `**${cell}**`);
    return row.kind === "entrant" ? cells : cells.with(1, `${cells[1]} (${shown(row.kind, 20)})`);
  });
  return [
    `**${figure(preview)} ${unit}**${before} on ${shown(preview.set)}${categories.length ? `: ${categories.join(", ")}` : ""}. ` +
      `Provisional rank **${preview.rank} of ${preview.of}**.`,
    markdownTable([["Rank", "Entry", preview.mpki === null ? "Mispredicted" : "MPKI", "Bits"], ...rows], {
      align: ["r", "l", "r", "r"],
    }),
  ];
}

/** The same text serves the terminal, the job summary and the comment. Every string in a report is escaped here. */
export function reportInMarkdown(report: CheckReport): string {
  const blocks = [
    `## ${heading(report)}`,
    ...findings(report),
    ...description(report),
    ...standing(report),
    ...report.notes.slice(0, MAX_NOTES).map((note) => `> ${withCode(note)}`),
    `Checked at commit ${report.commit.slice(0, 7)}.${report.preview ? " The official score follows the merge." : ""}`,
  ];
  return `${blocks.join("\n\n")}\n`;
}
