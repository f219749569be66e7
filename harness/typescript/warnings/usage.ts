// State that is never written, never matters, or can be reached only in part.

import type { Operand } from "../../compiler/ir.js";
import { Variable } from "../../compiler/ir.js";
import { ANY } from "../../compiler/optimise/ranges.js";
import type { Declaration } from "../../program/declarations.js";
import { isStored } from "../../program/declarations.js";
import { formatCount } from "../../support/numbers.js";
import type { NoteOf } from "../evaluate/notes.js";
import type { Evidence, Slip } from "./evidence.js";
import { notesOf, rangeOf } from "./evidence.js";
import type { StepGraph } from "./step-graph.js";

/** A table may leave this share of its entries unused, as one indexed modulo a prime does. */
const ENOUGH_REACHED = 0.9;

/** An upper bound on how many values an index can take, and a key that is equal for two that take the same. */
function reachOf(index: Operand, graph: StepGraph, depth = 0): { count: number; key: string } {
  const { least, most } = rangeOf(index) ?? ANY;
  const byRange = { count: most - least + 1, key: `${least} ${most}` };
  const definitions = graph.definitionsOf(index);
  if (depth > 4 || definitions.length === 0) return byRange;
  const [{ operator, operands }] = definitions;
  const constant = operands.find((operand) => typeof operand === "number");
  const other = operands.find((operand) => operand instanceof Variable);
  let found = byRange;
  if (definitions.length > 1 || operator === "copy") {
    const parts = definitions.map((definition) => reachOf(definition.operands[0], graph, depth + 1));
    found = { count: parts.reduce((sum, { count }) => sum + count, 0), key: parts.map(({ key }) => key).join() };
  } else if (operator === "&" && constant !== undefined) {
    found = { count: 2 ** (constant >>> 0).toString(2).replaceAll("0", "").length, key: `& ${constant}` };
  } else if (constant !== undefined && other && /^([-+*^|]|<<)$/.test(operator)) {
    const inner = reachOf(other, graph, depth + 1);
    found = { count: inner.count, key: `${inner.key} ${operator} ${constant}` };
  }
  return found.count < byRange.count ? found : byRange;
}

function partlyReached({ name, entries }: Declaration, notes: NoteOf<"access">[], graph: StepGraph): Slip | undefined {
  const reaches = new Map<string, number>();
  let [lowest, highest] = [Infinity, -Infinity];
  for (const index of new Set(notes.map((note) => note.index))) {
    const { least, most } = rangeOf(index) ?? ANY;
    [lowest, highest] = [Math.min(lowest, least), Math.max(highest, most)];
    const { key, count } = reachOf(index, graph);
    reaches.set(key, count);
  }
  const spanned = Math.min(highest, entries - 1) - Math.max(lowest, 0) + 1;
  const reached = Math.min(
    spanned,
    [...reaches.values()].reduce((sum, count) => sum + count, 0),
  );
  if (reached >= ENOUGH_REACHED * entries || reached < 1 || entries - reached < 4) return undefined;
  const [source] = graph.definitionsOf(notes[0].index);
  const cause = `The index can reach at most ${formatCount(reached)} of the ${formatCount(entries)} entries of "${name}", and the others still cost bits.`;
  const fix = `Use \`% ${entries}\`${Number.isInteger(Math.log2(entries)) ? ` or \`& ${entries - 1}\`` : ""} on a wide enough value, or shrink the table.`;
  return { at: source?.statement.site?.at ?? notes[0].at, code: "partly-used-table", message: `${cause} ${fix}` };
}

export function* unusedState(evidence: Evidence): Iterable<Slip> {
  const { snapshot, graph, layout } = evidence;
  const uses = new Map<number, NoteOf<"access">[]>(snapshot.declarations.map((_, position) => [position, []]));
  for (const note of notesOf(evidence, "access"))
    for (const position of new Set(note.declarations)) uses.get(position)?.push(note);
  const influential = graph.influentialState();
  for (const [position, notes] of uses) {
    const declared = snapshot.declarations[position];
    const { kind, name, stack: at = "", fill } = declared;
    const isWritten = notes.some(({ operation }) => operation === "set" || operation === "train");
    const isRead = notes.some(({ operation }) => operation === "get" || operation === "taken");
    // A fold of no history is always 0, which is what a table indexed by address alone wants.
    if (name.includes("/folds/0 into ")) continue;
    if (isRead && !isWritten && !fill) {
      const what = isStored(declared) ? `"${name}"` : "This scratch";
      yield {
        at,
        code: "never-written",
        message: `${what} is read but never written, so it keeps its starting value. Changing a copy does not change it: call set.`,
      };
    } else if (isStored(declared) && !influential.has(layout.addresses[position])) {
      const cause = isRead ? "never reaches a prediction" : "is never read";
      yield {
        at,
        code: "never-read",
        message: `"${name}" ${cause}, yet it costs bits. Use it in predict, or remove it. To count something, use \`state.statistic\`.`,
      };
    } else if (kind === "table" || kind === "counters") {
      const slip = partlyReached(declared, notes, graph);
      if (slip) yield slip;
    }
  }
}
