import type { Entry } from "../../../entries/entry.js";
import type { Lateness } from "../../../rules/lateness.js";

export interface Student {
  /** A GitHub login, a name from a course's system, or that of a folder or file. */
  name: string;
  /** What the course's system knows them by. */
  id?: string | undefined;
  email?: string | undefined;
}

/** Two students may share a name, and an id that was typed in by hand may be wrong. */
export function studentKey({ name, id, email }: Student): string {
  return (email ?? (id === undefined ? name : `#${id}`)).toLowerCase();
}

/** An entry, or the reason why none could be found. */
export type EntryOrFault = { entry: Entry } | { fault: string };

/** What some students handed in. */
export type Upload = EntryOrFault & { students: Student[]; lateness: Lateness };

export type CourseSystem = "canvas" | "moodle" | "gradescope";

/** Everything that is to be graded. */
export interface Intake {
  uploads: Upload[];
  /** Whose download it is. Missing for a plain folder, and for the merged entries. */
  system?: CourseSystem | undefined;
  /** For the instructor. */
  warnings: string[];
}
