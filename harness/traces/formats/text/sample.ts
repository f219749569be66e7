import type { Content } from "../format.js";
import { isComment } from "./branch-lines.js";
import { isComplete, type Role, roleOfHeading } from "./layout.js";
import { Line, type Separator } from "./lines.js";
import { isAddress, OPCODES, UNKNOWN, YES_OR_NO } from "./values.js";

const SEPARATORS: Separator[] = [",", ";", "\t", "|", "loose"];
const TRIAL_BYTES = 1 << 14;
const SAMPLE_BYTES = 1 << 19;
const MAX_ROWS = 4096;
const MAX_TITLE_LINES = 100;

export interface Row {
  number: number;
  fields: string[];
}

/** The first lines of a text, divided into fields. */
export interface Sample {
  separator: Separator;
  /** The lines above the first that looks like a branch, comments included. */
  above: Row[];
  /** The lines that look like branches. */
  rows: Row[];
  /** Roles, if a heading names enough of them. */
  heading: (Row & { roles: Role[] }) | undefined;
}

export const isOutcome = (field: string): boolean =>
  YES_OR_NO.meaningOf(field) !== UNKNOWN || OPCODES.meaningOf(field) !== UNKNOWN;

function looksLikeBranch(fields: string[]): boolean {
  const isOutcomeBeside = (address: number) => fields.some((field, column) => column !== address && isOutcome(field));
  return fields.some((field, column) => isAddress(field) && isOutcomeBeside(column));
}

function fieldsOf(line: Line): string[] {
  const fields: string[] = [];
  for (let column = 0; column < line.count; column++) fields.push(line.field(column));
  return fields;
}

/** A heading may itself be a comment. */
function uncommented(line: Line, separator: Separator): string[] {
  let fields: string[] = [];
  new Line(separator).scan(Buffer.from(`${line.text().replace(/^[\s#/]+/, "")}\n`), (inner) => {
    fields = fieldsOf(inner);
  });
  return fields;
}

function divide({ head, whole }: Content, separator: Separator, bytes: number): Sample & { lines: number } {
  const sample: Sample & { lines: number } = { separator, above: [], rows: [], heading: undefined, lines: 0 };
  const text = whole && head.length <= bytes ? Buffer.concat([head, Buffer.from("\n")]) : head.subarray(0, bytes);
  new Line(separator).scan(text, (line) => {
    if (sample.lines >= MAX_ROWS) return;
    const comment = isComment(line);
    const row = { number: line.number, fields: comment ? [] : fieldsOf(line) };
    if (!comment) sample.lines++;
    if (looksLikeBranch(row.fields)) sample.rows.push(row);
    else if (sample.rows.length === 0 && sample.above.length < MAX_TITLE_LINES && !comment) sample.above.push(row);
    if (sample.heading || sample.lines > MAX_TITLE_LINES || sample.rows.at(-1) === row || sample.rows.length > 2)
      return;
    const roles = (comment ? uncommented(line, separator) : row.fields).map(roleOfHeading);
    // In a comment or among loose words, "pc" and "taken" may be prose, so every word must be a column's name.
    const strict = comment || separator === "loose";
    if (isComplete(roles) && !(strict && roles.includes("skip"))) sample.heading = { ...row, roles };
  });
  return sample;
}

/** The text's first lines under the separator that suits them, or `undefined` if they are not mostly branches. */
export function sampleOf(content: Content): Sample | undefined {
  const trials = SEPARATORS.map((separator) => divide(content, separator, TRIAL_BYTES));
  const most = Math.max(...trials.map(({ rows }) => rows.length));
  const suits = ({ rows, lines, above, heading }: (typeof trials)[number]) =>
    rows.length >= 0.9 * most && (heading || (rows.length > 0 && rows.length * 2 >= lines - Math.min(above.length, 3)));
  const separator = trials.find(suits)?.separator;
  return separator && divide(content, separator, SAMPLE_BYTES);
}
