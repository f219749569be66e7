import { plural } from "../../support/numbers.js";
import type { Audit, Structure } from "../report.js";

/** A row without `entries` and `width` adds up several structures. */
export interface StorageRow {
  name: string;
  bits: number;
  entries?: number;
  width?: number;
}

const MOST_ROWS = 32;

/** One row for each scope at `depth`, and for each family of names that differ only in their numbers. */
function grouped(structures: readonly Structure[], depth: number, families: boolean): StorageRow[] {
  const groups = new Map<string, Structure[]>();
  for (const structure of structures) {
    const scope = structure.name.split("/").slice(0, depth).join("/");
    const name = families ? scope.replace(/\d+/g, "*") : scope;
    const members = groups.get(name) ?? [];
    members.push(structure);
    groups.set(name, members);
  }
  return [...groups].map(([name, members]) => {
    const bits = members.reduce((sum, member) => sum + member.entries * member.bits, 0);
    const [first] = members;
    return members.length === 1
      ? { name: first.name, bits, entries: first.entries, width: first.bits }
      : { name, bits };
  });
}

function condensed(structures: readonly Structure[]): StorageRow[] {
  let rows = grouped(structures, Number.POSITIVE_INFINITY, false);
  for (const depth of [Number.POSITIVE_INFINITY, 3, 2, 1]) {
    if (rows.length > MOST_ROWS) rows = grouped(structures, depth, true);
  }
  if (rows.length <= MOST_ROWS) return rows;
  rows.sort((a, b) => b.bits - a.bits);
  const rest = rows.splice(MOST_ROWS - 1);
  return [...rows, { name: plural(rest.length, "other"), bits: rest.reduce((sum, row) => sum + row.bits, 0) }];
}

/** The audit's table in as much detail as a page can show: an entry may declare thousands of structures. */
export function storageSummary({ structures, rom }: Pick<Audit, "structures" | "rom">): StorageRow[] {
  const constants = rom.charged > 0 ? [{ name: "constants beyond the allowance", bits: rom.charged }] : [];
  return [...condensed(structures), ...constants];
}
