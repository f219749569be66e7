import type { Structure } from "../report.js";

export interface Span {
  least: number;
  most: number;
}

/** A line of the storage table: a structure, several alike, or with `children` the subtotal of a scope. */
export interface StorageNode {
  name: string;
  /** How many structures it stands for. */
  count: number;
  bits: number;
  entries?: Span;
  width?: Span;
  children?: StorageNode[];
}

const widen = (range: Span | undefined, value: number): Span => ({
  least: Math.min(range?.least ?? value, value),
  most: Math.max(range?.most ?? value, value),
});

/** Scopes deeper than this are left in the names, which bounds the indentation. */
const MAX_DEPTH = 6;

function treeOf(structures: readonly Structure[], joinNumbered: boolean, depth = 0): StorageNode[] {
  const groups = new Map<string, { names: Set<string>; members: Structure[] }>();
  for (const structure of structures) {
    const cut = depth < MAX_DEPTH ? structure.name.indexOf("/") + 1 : 0;
    const name = cut > 0 ? structure.name.slice(0, cut) : structure.name;
    const key = joinNumbered ? name.replace(/\d+/g, "*") : name;
    const group = groups.get(key) ?? { names: new Set(), members: [] };
    group.names.add(name);
    group.members.push({ ...structure, name: structure.name.slice(name.length) });
    groups.set(key, group);
  }
  return [...groups].map(([key, { names, members }]) => {
    const row: StorageNode = { name: names.size === 1 ? [...names][0] : key, count: members.length, bits: 0 };
    const scope = depth < MAX_DEPTH && key.endsWith("/");
    for (const { entries, bits } of members) {
      row.bits += entries * bits;
      if (!scope) [row.entries, row.width] = [widen(row.entries, entries), widen(row.width, bits)];
    }
    if (!scope) return row;
    const children = treeOf(members, joinNumbered, depth + 1);
    // A subtotal of one line would only repeat it.
    return children.length === 1 ? { ...children[0], name: row.name + children[0].name } : { ...row, children };
  });
}

function lineCount(rows: readonly StorageNode[]): number {
  return rows.reduce((sum, row) => sum + 1 + lineCount(row.children ?? []), 0);
}

/** Keeps the `keep` largest rows of each scope, down to `depth` levels, and sums up the others. */
function pruned(rows: readonly StorageNode[], keep: number, depth: number): StorageNode[] {
  const others = new Set(rows.length > keep + 1 ? rows.toSorted((a, b) => b.bits - a.bits).slice(keep) : []);
  const rest: StorageNode = { name: "(others)", count: 0, bits: 0 };
  for (const row of others) [rest.count, rest.bits] = [rest.count + row.count, rest.bits + row.bits];
  const kept = rows
    .filter((row) => !others.has(row))
    .map(({ children, ...row }) =>
      children && depth > 1 ? { ...row, children: pruned(children, keep, depth - 1) } : row,
    );
  return others.size > 0 ? [...kept, rest] : kept;
}

/**
 * The structures as a tree of scopes of at most `maxLines` lines, whose top rows always add up to the total. Where all
 * do not fit, those that differ only in a number share a line (`bank*`), and then the smallest are summed up.
 */
export function storageTree(
  structures: readonly Structure[],
  maxLines: number,
): { rows: StorageNode[]; whole: boolean } {
  const full = treeOf(structures, false);
  if (lineCount(full) <= maxLines) return { rows: full, whole: true };
  const joined = treeOf(structures, true);
  for (let depth = MAX_DEPTH + 1; depth > 1; depth--) {
    for (let keep = maxLines; keep >= 6; keep--) {
      const rows = pruned(joined, keep, depth);
      if (lineCount(rows) <= maxLines) return { rows, whole: false };
    }
  }
  return { rows: pruned(joined, maxLines - 1, 1), whole: false };
}
