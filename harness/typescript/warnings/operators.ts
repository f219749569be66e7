// Operators that do not mean what they do in C or Python, or are not done in the order that the author expects.

import type { AnyNode } from "acorn";
import { Variable } from "../../compiler/ir.js";
import { BIT, within } from "../../compiler/optimise/ranges.js";
import type { NoteOf } from "../evaluate/notes.js";
import { isNumber } from "../evaluate/values.js";
import type { Evidence, Slip } from "./evidence.js";
import { notesOf, rangeOf } from "./evidence.js";
import { groupedBy } from "./groups.js";
import { lastName } from "./outline.js";

const isOperation = (node: AnyNode, operators: RegExp): boolean =>
  node.type === "BinaryExpression" && operators.test(node.operator);

function precedenceSlip(
  { node: { operator, left, right }, ...values }: NoteOf<"binary">,
  { graph }: Evidence,
): string | undefined {
  if (/^[<>]=?$/.test(operator) && isOperation(left, /^[<>]=?$/)) {
    return "Comparisons do not chain: this compares the first one's true or false with a number. Write `a < b && b < c`.";
  }
  if (
    operator === "&" &&
    values.left instanceof Variable &&
    isNumber(values.left) &&
    typeof values.right === "boolean" &&
    // The bundler has already worked out a comparison of two literals.
    (right.type === "Literal" || isOperation(right, /^([<>]=?|[=!]==?)$/))
  ) {
    return "The comparison is done before the `&`. Add brackets, as in `(value & mask) === 0`.";
  }
  const [sum] = values.right instanceof Variable ? graph.definitionsOf(values.right) : [];
  const added =
    operator === "<<" && isOperation(right, /^\+$/) && sum?.operands[0] === 1 ? rangeOf(sum.operands[1]) : undefined;
  if (added && within(added, BIT))
    return "The `+` is done before the shift. Add brackets, as in `(history << 1) + bit`.";
  return undefined;
}

export function* operatorSlips(evidence: Evidence): Iterable<Slip> {
  for (const [{ operator, start: at }, notes] of groupedBy(notesOf(evidence, "binary"), ({ node }) => node)) {
    const precedence = precedenceSlip(notes[0], evidence);
    if (precedence) yield { at, code: "operator-order", message: precedence };
    else if (/^(<<|>>)/.test(operator) && notes.every(({ right }) => typeof right === "number" && right >= 32)) {
      const count = notes[0].right as number;
      const message = `Shifts work on 32 bits, so a shift by ${count} is one by ${count % 32}. Addresses have 32 bits too; for a longer history, import and use \`createShiftRegister\`.`;
      yield { at, code: "shift-too-far", message };
    }
  }
}

/** Sizes are worked out in setup, which the evaluator never sees, so this reads the script's text. */
export function* xorAsPower({ script, outline }: Evidence): Iterable<Slip> {
  if (!/\b2 \^ /.test(script.code)) return;
  for (const node of outline.nodes()) {
    if (node.type !== "BinaryExpression" || node.operator !== "^") continue;
    const { left, right, start: at } = node;
    const isSize = right.type === "Literal" || /bits|log|width|length|^[nkm]$/i.test(lastName(right) ?? "");
    if (left.type !== "Literal" || left.raw !== "2" || !isSize || !script.isOwn(at)) continue;
    const message = "`^` is exclusive or, so `2 ^ 10` is 8. For a power, write `2 ** 10`.";
    yield { at, code: "wrong-operator", message };
  }
}
