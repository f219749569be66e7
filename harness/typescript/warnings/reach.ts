// Tables whose index can reach only a part of them.

import type { Operand } from "../../compiler/ir.js";
import { Variable } from "../../compiler/ir.js";
import { ANY } from "../../compiler/optimise/ranges.js";
import type { Declaration } from "../../program/declarations.js";
import { formatCount } from "../../support/numbers.js";
import type { NoteOf } from "../evaluate/notes.js";
import { possibleBits } from "./bounds.js";
import type { Evidence, Slip } from "./evidence.js";
import { rangeOf } from "./evidence.js";
import type { StepGraph } from "./step-graph.js";
import { accessesByDeclaration } from "./usage.js";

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
  } else if (operator === "&") {
    const bits = possibleBits(index, graph) >>> 0;
    found = { count: 2 ** bits.toString(2).replaceAll("0", "").length, key: `& ${bits}` };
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
    if (count >= entries && lowest <= 0 && highest >= entries - 1) return undefined;
  }
  const spanned = Math.min(highest, entries - 1) - Math.max(lowest, 0) + 1;
  const reached = Math.min(
    spanned,
    [...reaches.values()].reduce((sum, count) => sum + count, 0),
  );
  if (reached >= ENOUGH_REACHED * entries || reached < 1 || entries - reached < 4) return undefined;
  const [source] = graph.definitionsOf(notes[0].index);
  const cause = `The index can reach at most ${formatCount(reached)} of the ${formatCount(entries)} entries of "${name}", and the others still cost bits.`;
  const fix = `Use \`(hash >>> 0) % ${entries}\`${Number.isInteger(Math.log2(entries)) ? ` or \`& ${entries - 1}\`` : ""} on a wide enough value, or shrink the table.`;
  return { at: source?.statement.site?.at ?? notes[0].at, code: "partly-used-table", message: `${cause} ${fix}` };
}

export function* partlyUsedTables(evidence: Evidence): Iterable<Slip> {
  for (const [position, notes] of accessesByDeclaration(evidence)) {
    const declared = evidence.snapshot.declarations[position];
    const slip = /^(table|counters)$/.test(declared.kind) && partlyReached(declared, notes, evidence.graph);
    if (slip) yield slip;
  }
}
