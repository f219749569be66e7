/** The lines above and below a trace's branches: titles, settings, markers and totals. */
import { InputError } from "../../../support/errors.js";
import { kindOfWord } from "./kinds.js";
import type { Line } from "./lines.js";
import { isOutcome, type Row } from "./sample.js";
import { isAddress, UNKNOWN_WORD } from "./values.js";

const MAX_SETTINGS_LINES = 20;
const MAX_CLOSING_LINES = 100;

const OPENING_MARKER = /^\W*(begin|start)([ _-]?(of[ _-])?trace)?\W*$/i;
const CLOSING_MARKER =
  /^\W*((trace[ _-]?)?(end(ed|s)?|eo[ft]|done|stop|finish(ed)?|complete|exit|totals?|summary)(?![a-z])|\/\w+>|[\d,]+ (branches|instructions|lines|records)\b)|^\W+$|^\s*-1\W*$/i;
const RESULT =
  /(mispredict\w*|mispred|miss(es|[ _]rate)|hits?|hit[ _]rate|accuracy|flush\w*|mpki|(in)?correct\w*|wrong|predictions)[a-z_ ()%]{0,24}[:=,\t ]\s*\d|\d%? (mispredict|miss|correct|wrong|flush)/i;

/** The lines are a simulator's predictions, which read just like a trace's outcomes. */
export class SimulatorOutputError extends InputError {}

/** Whether a line reports how well a predictor did. */
export const statesResult = (text: string): boolean => RESULT.test(text.slice(0, 300));
export const isOpeningMarker = (text: string): boolean => OPENING_MARKER.test(text);

export const isProse = (field: string): boolean =>
  /[a-z]{3}/i.test(field) && !isAddress(field) && !isOutcome(field) && kindOfWord(field) === UNKNOWN_WORD;

const proseIn = ({ fields }: Row) => fields.filter(isProse).length;
const hasPrefix = ({ fields }: Row) => fields.some((field) => /^0x/i.test(field));
const longestNumber = ({ fields }: Row) => Math.max(0, ...fields.filter(isAddress).map(({ length }) => length));

/** A test for a line such as `16 1 22 2 global_history`, in which a number and a 1 may stand just as in a branch. */
export function settingsTest(rows: Row[]): (row: Row) => boolean {
  const body = rows.slice(Math.min(MAX_SETTINGS_LINES, rows.length >> 1), Math.ceil(rows.length * 0.9));
  if (body.length === 0) return () => false;
  const widths = new Set(body.map(({ fields }) => fields.length));
  const shortest = Math.min(...body.map(longestNumber));
  const mostProse = Math.max(...body.slice(0, 200).map(proseIn));
  const isPrefixed = body.every(hasPrefix);
  return (row) => {
    if (hasPrefix(row) || row.fields.some((field) => isAddress(field) && /\d[a-f]|[a-f]\d/i.test(field))) return false;
    if (longestNumber(row) < shortest && proseIn(row) > mostProse) return true;
    if (widths.has(row.fields.length)) return isPrefixed && longestNumber(row) < 5 && !row.fields.every(isOutcome);
    return isPrefixed || longestNumber(row) < shortest || proseIn(row) > mostProse;
  };
}

/** Settings, and sentences that happen to hold a number and a "1", are no evidence of the columns. */
export function withoutSurroundings(rows: Row[]): Row[] {
  const usual = proseIn(rows[rows.length >> 1]);
  const isSettings = settingsTest(rows);
  const isBody = (row: Row) => proseIn(row) <= usual && !isSettings(row);
  return rows.some(isBody) ? rows.slice(rows.findIndex(isBody), rows.findLastIndex(isBody) + 1) : rows;
}

/** Unreadable lines that are harmless if no branch follows them. */
export class ClosingLines {
  readonly lines: { line: number; text: string }[] = [];
  /** Why the first of them is no branch. */
  problem: InputError | undefined;
  private readonly pcColumn: number;
  private readonly markersOnly: boolean;

  /** Under a heading, the file is a table, in which a line of unknown words is more likely a fault. */
  constructor(pcColumn: number, markersOnly: boolean) {
    this.pcColumn = pcColumn;
    this.markersOnly = markersOnly;
  }

  /** Takes the line, or throws the first problem if it is a faulty branch. */
  add(line: Line, problem: InputError): void {
    this.problem ??= problem;
    const text = line.text();
    const isWords =
      /[a-z]{3}/i.test(text) && !/0x|\p{Cc}(?<!\t)/iu.test(text) && !/^\d|^[a-f]+\d/i.test(line.field(this.pcColumn));
    const fits = CLOSING_MARKER.test(text) || statesResult(text) || (isWords && !this.markersOnly);
    if (!fits || this.lines.length === MAX_CLOSING_LINES) throw this.problem;
    this.lines.push({ line: line.number, text });
  }

  /** The first line that may be news of a failed recording, since it is no marker. */
  unexplained(): { line: number; text: string } | undefined {
    return this.lines.some(({ text }) => CLOSING_MARKER.test(text)) ? undefined : this.lines[0];
  }
}
