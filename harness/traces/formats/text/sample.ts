import type { Content } from "../format.js";
import { isComplete, type Role, roleOfHeading } from "./layout.js";
import { DELIMITERS, isComment, Line, RARE_DELIMITERS, type Separator } from "./lines.js";
import { isScientific, plainNumber } from "./rewritten-numbers.js";
import { isAddress, OPCODES, UNKNOWN_WORD, YES_OR_NO } from "./values.js";

const TRIAL_BYTES = 1 << 14;
const SAMPLE_BYTES = 1 << 19;
const MAX_ROWS = 4096;
const MAX_TITLE_LINES = 100;
const FEWEST_JOINED_ROWS = 10;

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
  YES_OR_NO.meaningOf(field) !== UNKNOWN_WORD || OPCODES.meaningOf(field) !== UNKNOWN_WORD;

function looksLikeBranch(fields: string[], anyWordIsOutcome: boolean): boolean {
  const isOutcomeBeside = (address: number) =>
    fields.some((field, column) => column !== address && (anyWordIsOutcome || isOutcome(field)));
  return fields.some((field, column) => (isAddress(field) || isScientific(field)) && isOutcomeBeside(column));
}

function fieldsOf(line: Line): string[] {
  const fields: string[] = [];
  for (let column = 0; column < line.count; column++) fields.push(plainNumber(line.field(column)));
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

function divide(
  { head, whole }: Content,
  separator: Separator,
  bytes: number,
  ownWords: boolean,
): Sample & { lines: number } {
  const sample: Sample & { lines: number } = { separator, above: [], rows: [], heading: undefined, lines: 0 };
  const text = whole && head.length <= bytes ? Buffer.concat([head, Buffer.from("\n")]) : head.subarray(0, bytes);
  new Line(separator).scan(text, (line) => {
    if (sample.lines >= MAX_ROWS) return;
    const comment = isComment(line);
    const row = { number: line.number, fields: comment ? [] : fieldsOf(line) };
    if (!comment) sample.lines++;
    if (looksLikeBranch(row.fields, ownWords)) sample.rows.push(row);
    else if (sample.rows.length === 0 && sample.above.length < MAX_TITLE_LINES && !comment) sample.above.push(row);
    if (sample.heading || sample.lines > MAX_TITLE_LINES || sample.rows.at(-1) === row || sample.rows.length > 2)
      return;
    const roles = (comment ? uncommented(line, separator) : row.fields).map(roleOfHeading);
    // In a comment or among loose words, "pc" and "taken" may be prose, so every word must be a column's name.
    const strict = comment || separator.length > 1;
    if (isComplete(roles) && !(strict && roles.includes("skip"))) sample.heading = { ...row, roles };
  });
  return sample;
}

function bestOf(separators: Separator[], content: Content, ownWords: boolean): Separator | undefined {
  const trials = separators.map((separator) => divide(content, separator, TRIAL_BYTES, ownWords));
  const most = Math.max(...trials.map(({ rows }) => rows.length));
  const suits = ({ rows, lines, above, heading }: (typeof trials)[number]) =>
    rows.length >= 0.9 * most && (heading || (rows.length > 0 && rows.length * 2 >= lines - Math.min(above.length, 3)));
  return trials.find(suits)?.separator;
}

/**
 * The text's first lines under the separator that suits them, or `undefined` if they are not mostly branches.
 * `ownWords` is for a file whose words for the outcome are not known ones.
 */
export function sampleOf(content: Content, ownWords: boolean = false): Sample | undefined {
  const usual = bestOf([...DELIMITERS, "loose"], content, ownWords);
  const sample = usual && divide(content, usual, SAMPLE_BYTES, ownWords);
  if (sample?.rows.length) return sample;
  const rare = bestOf([...RARE_DELIMITERS, "arrows"], content, ownWords);
  const joined = rare && divide(content, rare, SAMPLE_BYTES, ownWords);
  // Dates and file names are joined by the same characters, so a few such lines prove nothing.
  return joined && (joined.heading || joined.rows.length >= FEWEST_JOINED_ROWS) ? joined : sample;
}
