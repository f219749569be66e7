import { InputError } from "../../../support/errors.js";
import type { BranchSink, FormatFacts, TextReading } from "../../trace.js";
import type { Content, Format } from "../format.js";
import { BranchLines } from "./branch-lines.js";
import { asPlainText, isText } from "./encoding.js";
import { signOfCut } from "./ending.js";
import { inferBase } from "./infer-base.js";
import { inferColumns, unclear } from "./infer-columns.js";
import { kindOfWord, NOT_A_BRANCH } from "./kinds.js";
import { type Columns, OUTCOME_ROLES, type Role, roleOfHeading, type TextLayout, type TextOptions } from "./layout.js";
import { Line } from "./lines.js";
import { isCounterListing } from "./look-alikes.js";
import { namedColumns } from "./named-columns.js";
import { isOutcome, type Row, type Sample, sampleOf } from "./sample.js";
import { isProse, SimulatorOutputError, settingsTest, statesResult, withoutSurroundings } from "./surroundings.js";
import { isAddress, YES_OR_NO } from "./values.js";

const FEWEST_WORDY_ROWS = 20;

export const TEXT_LAYOUT_ADVICE: string =
  "a text trace has an address and an outcome on each line, as in `0x400a1c 1`; " +
  "if it has other words for the outcome, name the one for taken, as in --format text:pc,taken=jumped";

/** Whether a line near the top is meant as a branch. A faulty one must be reported, not dropped as a title. */
function isMeantAsBranch({ fields }: Row, roles: Role[]): boolean {
  const pc = fields[roles.indexOf("pc")] ?? "";
  const outcome = fields[roles.findIndex((role) => OUTCOME_ROLES.includes(role))] ?? "";
  if (isAddress(pc) && isOutcome(outcome)) return true;
  const prose = fields.flatMap((field, column) => (roles[column] === "skip" ? [] : field.split(" "))).filter(isProse);
  return /^\d|^[a-f]+\d/i.test(pc) && prose.length < 2 && (isAddress(pc) || isOutcome(outcome));
}

/** Notes, or a table of results or marks, in which some numbers happen to be 0 or 1. */
function isOtherText({ above, rows }: Sample): boolean {
  const holds = (pattern: RegExp) =>
    rows.some(({ fields }) => fields.some((field) => isAddress(field) && pattern.test(field)));
  const wordy = rows.every(({ fields }) => fields.some(isProse));
  const heading = above.at(-1)?.fields ?? [];
  const isOtherHeading =
    heading.length === rows[0].fields.length && heading.every((name) => roleOfHeading(name) === "skip");
  if (holds(/^0x/i)) return false;
  if (isOtherHeading) return wordy || !holds(/[a-f]\d|\d[a-f]|\d{5}/i);
  return wordy && rows.length < FEWEST_WORDY_ROWS;
}

/** A heading that names too little to go by can still show that the pc or the outcome was guessed wrongly. */
function checkAgainstHeading(roles: Role[], heading: string[]): void {
  if (heading.length !== roles.length) return;
  for (const [column, role] of roles.entries()) {
    if (role !== "pc" && role !== "taken") continue;
    const named = roleOfHeading(heading[column]);
    if (named === role || (named === "skip" && !/predict|correct|hit|miss/i.test(heading[column]))) continue;
    const what = role === "pc" ? "pc" : "outcome";
    throw unclear(
      `its heading names no ${what}, and the column that could be it is called ${JSON.stringify(heading[column])}`,
    );
  }
}

function columnsOf(sample: Sample, options: TextOptions): Columns | undefined {
  if (options.roles) return namedColumns(options.roles, sample.rows);
  if (sample.heading) return namedColumns(sample.heading.roles, sample.rows, sample.heading.fields);
  if (isOtherText(sample)) return undefined;
  const inferred = inferColumns(withoutSurroundings(sample.rows).map(({ fields }) => fields));
  if (inferred) checkAgainstHeading(inferred.roles, sample.above.at(-1)?.fields ?? []);
  return inferred;
}

function hasOtherInstructions({ roles, dashIsNoBranch }: Columns, rows: Row[]): boolean {
  const isOther = ({ fields }: Row) =>
    YES_OR_NO.meaningOf(fields[roles.indexOf("branch")] ?? "") === 0 ||
    kindOfWord(fields[roles.indexOf("kind")] ?? "") === NOT_A_BRANCH;
  return dashIsNoBranch === true || rows.some(isOther);
}

async function layoutOf(content: Content, sample: Sample, options: TextOptions): Promise<TextLayout> {
  const columns = columnsOf(sample, options);
  if (!columns) throw unclear("none of its columns looks like an address, or none like an outcome");
  const { roles } = columns;
  const { separator, heading, above, rows } = sample;

  const loneNumber = above.find(({ fields }) => fields.length === 1 && /^\d{1,12}$/.test(fields[0]));
  const statedCount = loneNumber && { line: loneNumber.number, count: Number(loneNumber.fields[0]) };
  const isSettings = settingsTest(rows);
  const isTitle = ({ number, fields }: Row) => number < (heading?.number ?? 0) && fields.some(isProse);
  const isFirst = (row: Row) => row !== loneNumber && isMeantAsBranch(row, roles) && !isSettings(row) && !isTitle(row);
  const first = [...above, ...rows].find(isFirst) ?? rows[0];
  const underline = above.find(
    ({ number, fields }) => number - 1 === heading?.number && /^[-=:+ ]+$/.test(fields.join("")),
  );
  const firstLine = heading && heading.fields.length > 0 ? (underline ?? heading).number + 1 : (first?.number ?? 1);
  const layout = {
    ...columns,
    separator,
    firstLine,
    listsInstructions: hasOtherInstructions(columns, [...rows, ...above]),
    hasHeading: heading !== undefined,
    statedCount: statedCount && statedCount.line < firstLine ? statedCount : undefined,
  };
  const branches = rows.filter(({ number }) => number >= firstLine);
  return {
    ...layout,
    base: options.base ?? (roles.includes("micro-op") ? 16 : await inferBase(content, branches, layout)),
  };
}

const SHOWN_CHARACTERS = 80;
const quoted = ({ line, text }: { line: number; text: string }) =>
  `line ${line} (${JSON.stringify(text.slice(0, SHOWN_CHARACTERS))})`;

function readingOf(layout: TextLayout, rows: Row[], lines: BranchLines): TextReading {
  const example = rows.find(({ fields }) => fields.length >= layout.roles.length) ?? rows[0];
  const unread = [...lines.titles.filter(({ isComment }) => !isComment), ...lines.closing.lines];
  return {
    columns: layout.roles.map((role, column) => ({
      role,
      example: example?.fields[column]?.slice(0, SHOWN_CHARACTERS) ?? "",
    })),
    base: layout.base,
    otherLines: unread.map(({ line, text }) => ({ line, text: text.slice(0, SHOWN_CHARACTERS) })),
  };
}

async function readText(content: Content, sink: BranchSink, options: TextOptions): Promise<FormatFacts> {
  const sample = sampleOf(content, options.takenWord !== undefined);
  if (!sample) throw new InputError(TEXT_LAYOUT_ADVICE);
  const layout = await layoutOf(content, sample, options);
  const lines = new BranchLines(layout, sink, options.takenWord);
  const line = new Line(layout.separator);
  await line.scanAll(content, () => lines.read(line));

  const totals = lines.closing.lines.find(({ text }) => statesResult(text));
  if (totals && !options.roles) {
    throw new SimulatorOutputError(
      `${quoted(totals)} gives a simulator's totals, so the lines above it may be predictions and not outcomes; ` +
        "if it is a trace, remove that line, or name the columns with --format text:…",
    );
  }
  const rows = sample.rows.filter(({ number }) => number >= layout.firstLine);
  const cut = signOfCut(
    {
      unfinished: line.isUnfinished ? line : undefined,
      bytes: line.scanned,
      titles: lines.titles.map(({ text }) => text),
      hasClosingLines: lines.closing.lines.length > 0,
      branches: lines.branches,
    },
    rows,
  );
  const stray = lines.closing.unexplained();
  const warnings = [
    cut && `it seems cut short: ${cut}. Compare it with the original`,
    stray && `${quoted(stray)} follows its last branch, and was passed over. Check that the recording ran to its end`,
  ];
  return {
    ...lines.finish(),
    warnings: warnings.flatMap((warning) => warning || []),
    text: readingOf(layout, rows, lines),
  };
}

/** One branch a line, in the harness's CSV layout or any whose columns can be worked out. */
export function textFormat(options: TextOptions = {}): Format {
  return {
    recognises(content) {
      try {
        if (!isText(content.head) || isCounterListing(content.head)) return false;
        const sample = sampleOf(asPlainText(content), options.takenWord !== undefined);
        return sample !== undefined && columnsOf(sample, options) !== undefined;
      } catch (error) {
        // An ambiguous trace is still a trace: `read` says what is unclear.
        if (error instanceof InputError) return !error.message.startsWith("line ");
        throw error;
      }
    },
    read: (encoded, sink) => readText(asPlainText(encoded), sink, options),
  };
}
