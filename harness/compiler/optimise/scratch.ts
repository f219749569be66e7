import { forEachStatement, type Range, type Statement, type StatementOf } from "../ir.js";
import { between, INT32, UINT32, union, within } from "./ranges.js";

/**
 * Scratch starts each branch as 0, so a load gives 0 or something stored. This passes the ranges of the stores on to
 * the loads, and keeps numbers that turn out whole as 32-bit integers. Returns whether it learnt anything.
 */
export function narrowScratch(step: Statement[], scratchEnd: number): boolean {
  const accesses: StatementOf<"load" | "store">[] = [];
  forEachStatement(step, (statement) => {
    if ("access" in statement && statement.access.regions[0] < scratchEnd) accesses.push(statement);
  });

  // Regions that one access chooses among must have one form, so they share a range.
  const parents = new Map<number, number>();
  const rootOf = (region: number): number => {
    let root = region;
    while (parents.has(root)) root = parents.get(root) as number;
    if (root !== region) parents.set(region, root);
    return root;
  };
  for (const { access } of accesses) {
    const root = rootOf(access.regions[0]);
    for (const region of access.regions) if (rootOf(region) !== root) parents.set(rootOf(region), root);
  }
  const held = new Map<number, Range>();
  const rangeOf = (region: number): Range => held.get(rootOf(region)) ?? between(0, 0);
  for (const { kind, access, known } of accesses) {
    const [region] = access.regions;
    if (kind === "store" && known) held.set(rootOf(region), union(rangeOf(region), known[2]));
  }

  let learnt = false;
  for (const statement of accesses) {
    const range = rangeOf(statement.access.regions[0]);
    if (!within(range, INT32) && !within(range, UINT32)) continue;
    if (statement.access.stride === 8) statement.access = { ...statement.access, stride: 4 };
    if (statement.kind === "store" || within(statement.range, range)) continue;
    statement.range = range;
    learnt = true;
  }
  return learnt;
}
