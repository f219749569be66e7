// A counter that is stepped up and down with nothing to stop it. Histories, hashes and tags are not stepped, and a
// pointer is known by being used in an index.

import type { Operand, Statement } from "../../compiler/ir.js";
import { isStored, valueRange } from "../../program/declarations.js";
import type { NoteOf } from "../evaluate/notes.js";
import { Counter } from "./counter.js";
import type { Evidence, Slip } from "./evidence.js";
import { notesOf } from "./evidence.js";
import { groupedBy } from "./groups.js";

/** A wider cell takes too many steps to wrap for that to be the usual slip. */
const WIDEST_COUNTER = 20;

type Accesses = Map<number, NoteOf<"access">[]>;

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

/** For each load whose value is kept in a scratch table, the accesses of that table. */
function carriedLoads(evidence: Evidence, accesses: Accesses): Map<Statement | undefined, NoteOf<"access">[]> {
  const carried = new Map<Statement | undefined, NoteOf<"access">[]>();
  for (const [position, notes] of accesses) {
    if (evidence.snapshot.declarations[position].kind !== "scratchTable") continue;
    for (const { value = 0 } of notes)
      for (const { statement } of evidence.graph.sourcesOf(value)) carried.set(statement, notes);
  }
  return carried;
}

export function* wrappingCounters(evidence: Evidence): Iterable<Slip> {
  const { graph, snapshot } = evidence;
  let pointers: Set<Statement | undefined> | undefined;
  const accesses = groupedBy(notesOf(evidence, "access"), ({ declarations }) => declarations[0]);
  const carried = carriedLoads(evidence, accesses);
  for (const [position, notes] of accesses) {
    const declared = snapshot.declarations[position];
    if (!isStored(declared) || declared.bits > WIDEST_COUNTER || declared.bits === 1) continue;
    const copies = [...new Set(notes.map(({ statement }) => carried.get(statement)))].flatMap((kept) => kept ?? []);
    const reads = new Set([...notes, ...evidence.allowance.pay(copies)].map(({ statement }) => statement));
    const counter = new Counter(graph, declared, reads);
    const wrapping = notes.flatMap(({ at, value, statement }) => {
      const wrap = value !== undefined && statement && counter.wrapOf(value, graph.testedBefore(statement));
      return wrap ? [{ at, wrap }] : [];
    });
    if (wrapping.length === 0 || !counter.steps.up || !counter.steps.down) continue;
    pointers ??= pointerLoads(evidence);
    if (notes.some(({ statement }) => pointers?.has(statement))) continue;
    const [least, most] = valueRange(declared);
    const resets = notes.flatMap(({ value, statement }) =>
      typeof value === "number" && statement ? [counter.resetBy(graph.testedBefore(statement))] : [],
    );
    const isReset = { up: resets.some(({ up }) => up), down: resets.some(({ down }) => down) };
    for (const { at, wrap } of wrapping) {
      if (isReset[wrap]) continue;
      const cause = `"${declared.name}" is stepped up and down, and nothing stops it here, so it wraps from ${wrap === "up" ? `${most} to ${least}` : `${least} to ${most}`}.`;
      const message = `${cause} Import clamp and store \`clamp(value, ${least}, ${most})\`, or use \`state.counters\` and train.`;
      yield { at, code: "wrapping-counter", message };
    }
  }
}
