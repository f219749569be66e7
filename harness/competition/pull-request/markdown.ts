import { markdownTable } from "markdown-table";
import { escapeMarkdown, shortened } from "../../support/escape.js";
import { formatCount, formatMpki, formatPercent, plural } from "../../support/numbers.js";
import { plainText } from "../../support/terminal.js";
import type { CheckReport, Preview, ReportedFinding } from "./report.js";

/** A comment holds 65,536 characters, and gets a header and a footer too. */
const MAX_LENGTH = 64_000;
const USUAL_LISTS = { findings: 12, warnings: 10, ownerChanges: 20 };
/** With these a report fits even if escapes make all of its text five times longer. */
const SHORT_LISTS = { findings: 5, warnings: 3, ownerChanges: 1 };
const FRAME_LINES = 6;
const FRAME_WIDTH = 120;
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

function heading({ ok, kind, id, warnings = [] }: CheckReport): string {
  const subject = id === undefined ? "This pull request" : `Entry ${shown(id)}`;
  if (!ok) return `❌ ${subject} is refused`;
  if (kind === "other") return "Not an entry: left to the maintainers' review";
  if (warnings.some(({ code }) => code === "over-graded-limit")) return `⚠️ ${subject} passes, but would get no points`;
  return kind === "withdrawal" ? `✅ ${subject} may be withdrawn` : `✅ ${subject} passes`;
}

/** An indented block, which no text inside it can close. */
function codeBlock(frame: string): string {
  const lines = frame.trimEnd().split("\n", FRAME_LINES);
  return lines.map((line) => `      ${plainText(shortened(line, FRAME_WIDTH)).slice(0, 2 * FRAME_WIDTH)}`).join("\n");
}

function findingList(findings: readonly ReportedFinding[], most: number, withFrames: boolean): string[] {
  const items = findings.slice(0, most).map(({ file, line, message, code, frame }) => {
    const place = file ? `**${shown(file)}**${line > 1 ? `, line ${line}` : ""}: ` : "";
    const item = `- ${place}${withCode(message)} (${shown(code, 30)})`;
    return withFrames && frame ? `${item}\n\n${codeBlock(frame)}\n` : item;
  });
  if (findings.length > most) items.push(`- and ${findings.length - most} more`);
  return items.length ? [items.join("\n").trimEnd()] : [];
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

function owners({ ownerChanges = [] }: CheckReport, most: number): string[] {
  const logins = (label: string, names: string[]): string[] =>
    names.length ? [`${label} **${shown(names.join(", "), MESSAGE_LENGTH)}**`] : [];
  const lines = ownerChanges.slice(0, most).map(({ id, added, dropped, withdrawn }) => {
    if (withdrawn) return `This withdraws ${shown(id)} ${logins("from its owners:", dropped)}.`;
    return `Owners of ${shown(id)}: ${[...logins("this adds", added), ...logins("this drops", dropped)].join(", and ")}.`;
  });
  const unlisted = ownerChanges.length - lines.length;
  return unlisted
    ? [...lines, `It changes the owners of ${plural(unlisted, "more entry")}; \`--json\` lists all.`]
    : lines;
}

function earnings({ grade }: CheckReport): string[] {
  if (!grade) return [];
  const { track, points, withRankBonus, most, goals, daysLate, penaltyPercent, gradedOn } = grade;
  const sentences = [
    `Graded in the ${shown(track)} track on these traces, it would earn **${points} of ${most} points**` +
      (withRankBonus > points ? `, or ${withRankBonus} with the rank bonus as the entries stand now.` : "."),
    ...(penaltyPercent > 0 ? [`That is after ${penaltyPercent}% off for being ${plural(daysLate, "day")} late.`] : []),
    ...(gradedOn === "hidden" ? ["The real grade comes from the hidden traces."] : []),
  ];
  const rows = goals.slice(0, MAX_ROWS).map((goal) => [shown(goal.title, 40), `${goal.points} of ${goal.most}`]);
  return [sentences.join(" "), markdownTable([["For", "Points"], ...rows], { align: ["l", "r"] })];
}

function render(report: CheckReport, most: typeof USUAL_LISTS): string {
  const against = report.base ? `, against the base at ${report.base.commit.slice(0, 7)}` : "";
  const blocks = [
    `## ${heading(report)}`,
    ...findingList(report.findings, most.findings, false),
    ...description(report),
    ...owners(report, most.ownerChanges),
    ...standing(report),
    ...earnings(report),
    ...(report.warnings?.length ? ["### Warnings", ...findingList(report.warnings, most.warnings, true)] : []),
    ...report.notes.slice(0, MAX_NOTES).map((note) => `> ${withCode(note)}`),
    `Checked at commit ${report.commit.slice(0, 7)}${against}.${report.preview ? " The official score follows the merge." : ""}`,
  ];
  return `${blocks.join("\n\n")}\n`;
}

/** The same text serves the terminal, the job summary and the comment. Every string in a report is escaped here. */
export function reportInMarkdown(report: CheckReport): string {
  const usual = render(report, USUAL_LISTS);
  return usual.length <= MAX_LENGTH ? usual : render(report, SHORT_LISTS);
}
