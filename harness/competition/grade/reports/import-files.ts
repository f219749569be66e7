// The files that Canvas and Moodle import grades from.

import { InputError } from "../../../support/errors.js";
import { formatCsv } from "../../../support/escape.js";
import { plural } from "../../../support/numbers.js";
import type { Gradebook } from "../gradebook.js";
import type { Intake, Student } from "../uploads/upload.js";

export const IMPORTERS = ["canvas", "moodle"] as const;
export type Importer = (typeof IMPORTERS)[number];

const NAMES = { canvas: "Canvas", moodle: "Moodle", gradescope: "Gradescope" };
const MOST_NAMED = 10;

/** Gradescope has the school's own ids, which Canvas calls SIS ids. The others are each system's numbers. */
function hasUsableId({ id }: Student, system: Intake["system"]): boolean {
  return id !== undefined && (system === "gradescope" || /^\d+$/.test(id));
}

/** Refuses, before anything is scored, a file that would give one student's grade to another or to nobody. */
export function importWarnings(importer: Importer, { system, uploads }: Intake): string[] {
  if (system !== undefined && system !== importer && !(system === "gradescope" && importer === "canvas")) {
    const cause = `This download is from ${NAMES[system]}, whose ids mean nothing to ${NAMES[importer]}.`;
    throw new InputError(`${cause} Leave out --for, and match the students by name.`);
  }
  const students = uploads.flatMap((upload) => upload.students);
  const unknown = [...new Set(students.filter((student) => !hasUsableId(student, system)).map(({ name }) => name))];
  if (unknown.length === 0) return [];
  const fix =
    system === "canvas" && students.every(({ id }) => id?.startsWith("anon_"))
      ? "Turn anonymous grading off, and download the submissions again."
      : 'Give --roster a file with the columns "student" and "student_id".';
  if (!students.some((student) => hasUsableId(student, system))) {
    throw new InputError(`${NAMES[importer]} needs each student's id, and none is known. ${fix}`);
  }
  const names = unknown.slice(0, MOST_NAMED).join(", ") + (unknown.length > MOST_NAMED ? " and more" : "");
  return [`The file leaves out ${plural(unknown.length, "student")} without an id: ${names}. ${fix}`];
}

/** `assignment` is the name of Canvas's column. */
export function importFile(
  importer: Importer,
  gradebook: Gradebook,
  system: Intake["system"],
  assignment = gradebook.rules.title,
): string {
  const rows = gradebook.grades
    .filter(({ student }) => hasUsableId(student, system))
    .map(({ student, points }) => ({ ...student, total: points.total }));
  if (importer === "moodle") {
    const cells = rows.map(({ name, id, total }) => [`Participant ${id}`, name, total, ""]);
    return formatCsv([["Identifier", "Full name", "Grade", "Last modified (grade)"], ...cells]);
  }
  const cells = rows.map(({ name, id, total }) => [
    name,
    ...(system === "gradescope" ? ["", id] : [id, ""]),
    "",
    "",
    total,
  ]);
  return formatCsv([["Student", "ID", "SIS User ID", "SIS Login ID", "Section", assignment], ...cells]);
}
