import type { Item } from "../uploads/items.js";
import type { Student } from "../uploads/upload.js";

/** The files of one student or team, and what the download says about them. */
export interface HandIn {
  students: Student[];
  items: Item[];
  /** Why there is nothing to grade, if there are no items. */
  fault?: string | undefined;
  /** When it came, in milliseconds. */
  time?: number | undefined;
  /** The course's system calls it late. */
  markedLate?: boolean | undefined;
}

/** A download's top level, sorted by student. */
export interface Sorted {
  handIns: HandIn[];
  /** What does not follow the layout. */
  rest: Item[];
}

export const ONLY_TEXT = "Only typed text or a link was handed in. Upload predictor.ts as a file.";

/** The hand-in of the student with this id, which is added if it is new. */
export function handInOf(handIns: Map<string, HandIn>, id: string, name: string): HandIn {
  const handIn = handIns.get(id) ?? { students: [{ name: name || id, id }], items: [] };
  handIns.set(id, handIn);
  return handIn;
}
