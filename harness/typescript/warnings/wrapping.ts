// A counter that is stepped up and down with nothing to stop it. Histories, hashes and tags are not stepped, and a
// pointer is known by being used in an index.

import type { Operand, Statement } from "../../compiler/ir.js";
import { isStored, valueRange } from "../../program/declarations.js";
import { Counter } from "./counter.js";
import type { Evidence, Slip } from "./evidence.js";
import { notesOf } from "./evidence.js";
import { groupedBy } from "./groups.js";

/** A wider cell takes too many steps to wrap for that to be the usual slip. */
const WIDEST_COUNTER = 20;

/** The loads whose values become part of an index, or choose among declarations. */
function pointerLoads(evidence: Evidence): Set<Statement | undefined> {
  const loads = new Set<Statement | undefined>();
  const reached = new Set<Operand>();
  for (const { statement } of notesOf(evidence, "access"))
    if (statement && "access" in statement) reached.add(statement.access.base).add(statement.access.index);
  for (const operand of reached) {
    for (const { operator, operands, statement } of evidence.graph.definitionsOf(operand)) {
      if (operator === "load") loads.add(statement);
      else if (!/^(<|<=|==|truthy)$/.test(operator)) for (const source of operands) reached.add(source);
    }
  }
  return loads;
}

export function* wrappingCounters(evidence: Evidence): Iterable<Slip> {
  const { graph, snapshot } = evidence;
  let pointers: Set<Statement | undefined> | undefined;
  for (const [position, notes] of groupedBy(notesOf(evidence, "access"), ({ declarations }) => declarations[0])) {
    const declared = snapshot.declarations[position];
    if (!isStored(declared) || declared.bits > WIDEST_COUNTER || declared.bits === 1) continue;
    const counter = new Counter(graph, declared, new Set(notes.map(({ statement }) => statement)));
    const wrapping = notes.flatMap(({ at, value, statement }) => {
      const wrap = value !== undefined && statement && counter.wrapOf(value, graph.testedBefore(statement));
      return wrap ? [{ at, wrap }] : [];
    });
    if (wrapping.length === 0 || !counter.steps.up || !counter.steps.down) continue;
    pointers ??= pointerLoads(evidence);
    if (notes.some(({ statement }) => pointers?.has(statement))) continue;
    const [least, most] = valueRange(declared);
    for (const { at, wrap } of wrapping) {
      const cause = `"${declared.name}" is stepped up and down, and nothing stops it here, so it wraps from ${wrap === "up" ? `${most} to ${least}` : `${least} to ${most}`}.`;
      const message = `${cause} Import clamp and store \`clamp(value, ${least}, ${most})\`, or use \`state.counters\` and train.`;
      yield { at, code: "wrapping-counter", message };
    }
  }
}
