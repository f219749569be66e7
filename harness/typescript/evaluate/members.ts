import { closest } from "../../support/suggest.js";
import type { HeapObject } from "./values.js";

export interface MissingMember {
  holder: HeapObject;
  key: string;
}

/** What other languages call an array's length. */
const LENGTHS = /^(size|len|count)$/;
const MOST_NAMES = 200;
const LONGEST_NAME = 60;

/** The member that was most likely meant by one that is not there. */
export function meantMember({ holder, key }: MissingMember): string | undefined {
  if (holder.kind === "array" && LENGTHS.test(key)) return "length";
  if (key.length <= 2 || key.length > LONGEST_NAME) return undefined;
  const names = holder.kind === "array" ? ["length"] : [];
  for (const object of [holder, holder.prototype]) {
    for (const name of object && object.kind !== "builtin" ? object.properties.keys() : []) {
      if (names.length === MOST_NAMES) break;
      if (name.length <= LONGEST_NAME && name !== key) names.push(name);
    }
  }
  return closest(key, names);
}
