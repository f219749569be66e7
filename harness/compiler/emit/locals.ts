import { F64, I32, I64, type Type } from "../instructions.js";
import { bodiesOf, type Operand, operandsOf, type Range, type Statement, Variable } from "../ir.js";
import { ANY, INT32, UINT32, within } from "../optimise/ranges.js";

/** The narrowest type that holds every value of a range exactly. An I32 is unsigned if the range says so. */
export function typeOf(range: Range = ANY): Type {
  if (!range.whole) return F64;
  return within(range, INT32) || within(range, UINT32) ? I32 : I64;
}

interface Span {
  start: number;
  end: number;
}

function lifetimes(step: Statement[]): Map<Variable, Span> {
  const spans = new Map<Variable, Span>();
  const loops: { start: number; outer: Span[] }[] = [];
  let position = 0;
  const touch = (operand: Operand): void => {
    if (!(operand instanceof Variable)) return;
    const span = spans.get(operand) ?? { start: position, end: position };
    spans.set(operand, span);
    span.end = position;
    // What was set before a loop must last through all its trips.
    loops.find(({ start }) => start >= span.start)?.outer.push(span);
  };
  const visit = (statement: Statement): void => {
    position++;
    for (const operand of operandsOf(statement)) touch(operand);
    if ("target" in statement) touch(statement.target);
    if (statement.kind === "loop") {
      loops.push({ start: position, outer: [] });
      for (const { variable } of statement.carried) touch(variable);
    }
    for (const body of bodiesOf(statement)) body.forEach(visit);
    if (statement.kind !== "loop") return;
    position++;
    for (const { next } of statement.carried) touch(next);
    for (const span of loops.pop()?.outer ?? []) span.end = position;
  };
  step.forEach(visit);
  return spans;
}

/** Gives each variable a local, appended to `types`. Locals are reused: the engine's compile time grows with their number. */
export function allocateLocals(step: Statement[], types: Type[]): Map<Variable, number> {
  const locals = new Map<Variable, number>();
  const free: Record<Type, number[]> = { [I32]: [], [I64]: [], [F64]: [] };
  const byStart = [...lifetimes(step)];
  const byEnd = byStart.toSorted(([, a], [, b]) => a.end - b.end);
  let ended = 0;
  for (const [variable, { start }] of byStart) {
    for (; byEnd[ended][1].end < start; ended++) {
      const local = locals.get(byEnd[ended][0]) as number;
      free[types[local]].push(local);
    }
    const type = typeOf(variable.range);
    locals.set(variable, free[type].pop() ?? types.push(type) - 1);
  }
  return locals;
}
