import { LIBRARY } from "../../program/library.js";
import { bodiesOf, type Range, type Statement, type StatementOf, Variable } from "../ir.js";
import { isIndex, union } from "./ranges.js";

/** Working out both sides costs less than a branch that the host mispredicts, up to about this many operations. */
const MAX_SPECULATED = 10;
const COSTLY: ReadonlySet<string> = new Set([...LIBRARY, "/", "sqrt"]);

function movesOf(arm: Statement[]): StatementOf<"move">[] {
  return arm.filter((statement) => statement.kind === "move");
}

/** The same values with no branch, if both arms only do cheap arithmetic. */
function asSelects({ condition, consequent, alternate, known = [] }: StatementOf<"if">): Statement[] | undefined {
  const both = [...consequent, ...alternate];
  const computed = both.filter((statement) => statement.kind === "compute" && !COSTLY.has(statement.operator));
  const [moves, others] = [movesOf(consequent), movesOf(alternate)];
  if (computed.length + moves.length > MAX_SPECULATED || computed.length + moves.length + others.length < both.length)
    return undefined;
  if (moves.length !== others.length || moves.some(({ target }, position) => others[position].target !== target))
    return undefined;
  // Each was compiled for its own arm, so where the other arm is taken it may differ from the value that it repeats.
  for (const { target } of computed as StatementOf<"compute">[]) target.sameAs = undefined;
  const selects = moves.flatMap((move, position): Statement[] => {
    const other = others[position];
    const [[ifTrue], [ifFalse]] = [move.known, other.known] as Range[][];
    const chosen = Object.assign(new Variable(), { range: union(ifTrue, ifFalse) });
    const operands = [condition, move.source, other.source];
    return [
      { kind: "compute", target: chosen, operator: "select", operands, known: [known[0], ifTrue, ifFalse] },
      { kind: "move", target: move.target, source: chosen, known: [chosen.range] },
    ];
  });
  return [...computed, ...selects];
}

function simplified(statement: Statement): Statement[] {
  const { known } = statement;
  if (!known) return [];
  for (const body of bodiesOf(statement)) straighten(body);
  if (statement.kind === "check" && isIndex(known[0], known[1])) {
    return [{ kind: "compute", target: statement.target, operator: "copy", operands: [statement.index], known }];
  }
  if (statement.kind !== "if") return [statement];
  if (known[0].least === known[0].most) return known[0].least ? statement.consequent : statement.alternate;
  return asSelects(statement) ?? [statement];
}

/** Uses the ranges: drops what cannot run and checks that cannot fail, and turns small `if`s into selects. */
export function straighten(body: Statement[]): void {
  for (const statement of body.splice(0).flatMap(simplified)) body.push(statement);
}
