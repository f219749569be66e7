import { readFileSync, statSync } from "node:fs";
import { parse } from "csv-parse/sync";
import type { Rules } from "../../../rules/index.js";
import { InputError } from "../../../support/errors.js";
import { decodeText } from "../../../support/text.js";
import type { CourseSystem, Student } from "../uploads/upload.js";
import { parseTime } from "./times.js";

/** A student of the class, and when their work came, if the roster says so. */
export interface Enrolled extends Student {
  time?: number | undefined;
  /** Canvas's gradebook has the school's own id beside Canvas's. */
  schoolId?: string | undefined;
}

/** Our own titles, then those of Canvas's gradebook and Moodle's grading worksheet. */
const TITLES = {
  name: ["student", "fullname", "name"],
  id: ["studentid", "id", "identifier"],
  schoolId: ["sisuserid"],
  time: ["submitted", "lastmodifiedsubmission"],
};
const DELIMITERS = [",", ";", "\t"];
const MOST_BYTES = 10_000_000;

interface Row {
  record: string[];
  info: { lines: number };
}

const simplified = (title: string): string => title.toLowerCase().replace(/[^a-z]/g, "");

function columnsIn({ record }: Row): Record<keyof typeof TITLES, number | undefined> {
  const find = (titles: string[]): number | undefined =>
    titles.map((title) => record.map(simplified).indexOf(title)).find((column) => column >= 0);
  return { name: find(TITLES.name), id: find(TITLES.id), schoolId: find(TITLES.schoolId), time: find(TITLES.time) };
}

function rowsIn(text: string, delimiter: string, path: string): Row[] {
  try {
    return parse(text, { delimiter, info: true, relax_column_count: true, relax_quotes: true }) as unknown as Row[];
  } catch {
    throw new InputError(
      `${path} has a quotation mark that is never closed. Close it, or save the file from a spreadsheet.`,
    );
  }
}

/** From the row of titles on, under the delimiter that reveals the most of them. */
function tableIn(text: string, path: string): Row[] {
  const titlesIn = (row: Row | undefined): number =>
    row ? Object.values(columnsIn(row)).filter((column) => column !== undefined).length : 0;
  const tables = DELIMITERS.map((delimiter) => {
    const rows = rowsIn(text, delimiter, path);
    const start = rows.findIndex((row) => titlesIn(row) > 0);
    return start < 0 ? [] : rows.slice(start);
  });
  return tables.sort((a, b) => titlesIn(b[0]) - titlesIn(a[0]))[0];
}

/** Excel saves "CSV" in the system's old encoding. */
function textOf(bytes: Buffer): string {
  const text = decodeText(bytes);
  return text.includes("\ufffd") ? new TextDecoder("windows-1252").decode(bytes).replace(/\r\n?/g, "\n") : text;
}

export function readRoster(path: string, { deadline }: Rules): Enrolled[] {
  const stats = statSync(path, { throwIfNoEntry: false });
  if (!stats?.isFile()) throw new InputError(`There is no file ${path}. Give --roster a CSV file.`);
  if (stats.size > MOST_BYTES) throw new InputError(`${path} is over 10 MB. Keep only the columns that are needed.`);
  const [titles, ...rows] = tableIn(textOf(readFileSync(path)), path);
  const columns = titles && columnsIn(titles);
  if (!columns || (columns.name ?? columns.id) === undefined) {
    throw new InputError(
      `${path} has no column "student" or "student_id". Save it as CSV, with such titles in its first row.`,
    );
  }
  return rows.flatMap(({ record, info }) => {
    const [name, identifier, schoolId, submitted] = [columns.name, columns.id, columns.schoolId, columns.time].map(
      (column) => (column !== undefined && record[column]?.replace(/\s+/g, " ").trim().replace(/^-$/, "")) || undefined,
    );
    const id = identifier?.replace(/^\p{L}[\p{L}/]* (?=\d+$)/u, "").replace(/(?<=^\d+)\.0+$/, "");
    const shown = name ?? id ?? "";
    if (!/[\p{L}\p{N}]/u.test(shown + (id ?? "")) || (id === undefined && shown === "Points Possible")) return [];
    const time = submitted === undefined ? undefined : parseTime(submitted, deadline?.timeZone);
    if (submitted !== undefined && time === undefined) {
      throw new InputError(
        `${path}:${info.lines}: "${submitted}" is not a time that can be read in only one way. Write it as 2027-03-01 23:30.`,
      );
    }
    return { name: shown, id, schoolId, time };
  });
}

/** Gradescope knows students by the school's ids. */
export function rosterFor(system: CourseSystem | undefined, roster: readonly Enrolled[]): readonly Enrolled[] {
  return system === "gradescope"
    ? roster.map((enrolled) => ({ ...enrolled, id: enrolled.schoolId ?? enrolled.id }))
    : roster;
}

/** A spreadsheet drops an id's leading zeros. */
const plain = (text: string | undefined): string | undefined =>
  text
    ?.normalize()
    .toLowerCase()
    .replace(/^0+(?=\d+$)/, "");

/** By id where both have one, and otherwise by name. */
export function isEnrolledAs(student: Student, { name, id }: Enrolled): boolean {
  if (student.id !== undefined && id !== undefined) return plain(id) === plain(student.id);
  return [name, id].map(plain).includes(plain(student.name));
}

export function enrolmentOf(student: Student, roster: readonly Enrolled[]): Enrolled | undefined {
  const [first, ...others] = roster.filter((enrolled) => isEnrolledAs(student, enrolled));
  const rival = others.find(({ id, time }) => plain(id) !== plain(first.id) || time !== first.time);
  if (!rival) return first;
  throw new InputError(
    `The roster has two different rows that could be ${student.name}. Remove one, or give them different names.`,
  );
}

/** The student with the id that the roster adds. */
export function withRosterId(student: Student, roster: readonly Enrolled[]): Student {
  return { ...student, id: student.id ?? enrolmentOf(student, roster)?.id };
}
