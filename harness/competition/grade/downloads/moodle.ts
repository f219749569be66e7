// Moodle names each student's folder `<Full Name>_<id>_assignsubmission_file`. In a download without folders, that
// stands before each file's name.

import type { Item } from "../uploads/items.js";
import { type HandIn, handInOf, ONLY_TEXT, type Sorted } from "./layout.js";

const NAME = /^(.*?)_(\d+)_assignsubmission_([a-z]+)(?:_(.*))?$/s;

export function sortMoodle(items: readonly Item[]): Sorted {
  const handIns = new Map<string, HandIn>();
  const rest = items.filter((item) => {
    const [, name, id, kind, file] = NAME.exec(item.name) ?? [];
    if (id === undefined) return true;
    const handIn = handInOf(handIns, id, name);
    if (kind !== "file") handIn.fault = ONLY_TEXT;
    else if (file) handIn.items.push({ ...item, name: file });
    else handIn.items.push({ ...item, name: id });
    return false;
  });
  return { handIns: [...handIns.values()], rest };
}
