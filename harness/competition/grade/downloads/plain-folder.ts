// A folder that the instructor has arranged: one folder, zip or file for each student, under that student's name.

import type { Item } from "../uploads/items.js";
import type { Sorted } from "./layout.js";

/** Lists and notes that lie beside the uploads. Any other file may be somebody's work, and gets a row. */
const PAPERWORK = /\.(csv|tsv|xlsx?|ya?ml|json|md|log|ini|db)$|^(readme|license)(\.\w+)?$|^index\.html?$/i;

export function sortPlainFolder(items: readonly Item[]): Sorted {
  const isPaperwork = ({ kind, name }: Item): boolean => kind === "file" && PAPERWORK.test(name);
  const handIns = items
    .filter((item) => !isPaperwork(item))
    .map((item) => {
      const name = item.kind === "folder" ? item.name : item.name.replace(/(\.tar|\.[jt]s)?\.\w+$/, "");
      return { students: [{ name }], items: [item] };
    });
  return { handIns, rest: items.filter(isPaperwork) };
}
