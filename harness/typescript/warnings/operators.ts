// Conditions that always come out one way, and operators that do not mean what they do in C or Python.

import type { AnyNode } from "acorn";
import type { Range } from "../../compiler/ir.js";
import { Variable } from "../../compiler/ir.js";
import { BIT, mayBeZero, resultRange, union, within } from "../../compiler/optimise/ranges.js";
import type { NoteOf } from "../evaluate/notes.js";
import type { Value } from "../evaluate/values.js";
import { isBoolean, isNumber } from "../evaluate/values.js";
import type { Evidence, Slip } from "./evidence.js";
import { groupedBy, notesOf, rangeOf } from "./evidence.js";
import { forEachNode, lastName } from "./names.js";

const COMPARISON = /^([<>]=?|[=!]==?)$/;
const isOperation = (node: AnyNode, operators: RegExp): boolean =>
  node.type === "BinaryExpression" && operators.test(node.operator);

/** How a comparison always comes out, if its ranges settle it. */
function outcomeOf(operator: string, a: Range, b: Range): boolean | undefined {
  if (operator.startsWith(">")) return outcomeOf(operator.replace(">", "<"), b, a);
  const { least, most } = resultRange(operator.startsWith("<") ? (operator as "<" | "<=") : "==", [a, b], false);
  return least === most ? (least === 1) !== operator.startsWith("!") : undefined;
}

/** A helper or a loop may be settled for some of its uses, so a comparison must be settled the same way for all. */
function settledComparison(notes: NoteOf<"binary">[]): string | undefined {
  const outcomes = new Set<boolean | undefined>();
  let limits: Range | undefined;
  for (const { node, left, right } of notes) {
    const [a, b] = [rangeOf(left), rangeOf(right)];
    if (left instanceof Variable === right instanceof Variable) return undefined;
    if (!a || !b) continue;
    outcomes.add(outcomeOf(node.operator, a, b));
    const varying = left instanceof Variable ? a : b;
    limits = limits ? union(limits, varying) : varying;
  }
  const [outcome] = outcomes;
  // A value that is constant here was most likely made so by an earlier test, or by the params.
  if (outcomes.size !== 1 || outcome === undefined || !limits || limits.least === limits.most) return undefined;
  return `This is always ${outcome}: the value runs from ${limits.least} to ${limits.most}. Compare it with a number in that range, or check the width and sign of the state.`;
}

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
    typeof values.right === "boolean"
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
    const settled = COMPARISON.test(operator) && settledComparison(notes);
    if (precedence) yield { at, code: "operator-order", message: precedence };
    else if (settled) yield { at, code: "constant-condition", message: settled };
    else if (/^(<<|>>)/.test(operator) && notes.every(({ right }) => typeof right === "number" && right >= 32)) {
      const count = notes[0].right as number;
      const message = `Shifts work on 32 bits, so a shift by ${count} is one by ${count % 32}. Addresses have 32 bits too; for a longer history, use \`createShiftRegister\`.`;
      yield { at, code: "shift-too-far", message };
    }
  }
}

function invertsBoolean(value: Value, { graph }: Evidence): boolean {
  return value instanceof Variable && isBoolean(graph.definitionsOf(value)[0]?.operands[0]);
}

export function* settledTests(evidence: Evidence): Iterable<Slip> {
  for (const [node, notes] of groupedBy(notesOf(evidence, "test"), ({ node }) => node)) {
    const neverZero = ({ value }: NoteOf<"test">): boolean =>
      value instanceof Variable && !mayBeZero(rangeOf(value) ?? BIT);
    if (node.type === "AssignmentExpression" && node.operator === "=" && node.right.type === "Literal") {
      yield {
        at: node.start,
        code: "constant-condition",
        message: "This assigns with `=`, so it always comes out the same. Compare with `===`.",
      };
    } else if (
      node.type === "UnaryExpression" &&
      node.operator === "~" &&
      notes.every(({ value }) => invertsBoolean(value, evidence))
    ) {
      yield {
        at: node.start,
        code: "wrong-operator",
        message: "`~` makes a boolean -1 or -2, which are both true. For its opposite, write `!`.",
      };
    } else if (notes.every(neverZero)) {
      const message = "This number is never 0, so it is always true. Compare it with something.";
      yield { at: node.start, code: "constant-condition", message };
    }
  }
}

/** Sizes are worked out in setup, which the evaluator never sees, so this reads the script's text. */
export function* xorAsPower({ script, syntax }: Evidence): Iterable<Slip> {
  if (!script.code.includes("2 ^ ")) return;
  const found: number[] = [];
  forEachNode(syntax.program, (node) => {
    if (
      node.type !== "BinaryExpression" ||
      node.operator !== "^" ||
      node.left.type !== "Literal" ||
      node.left.raw !== "2"
    )
      return;
    const isSize = node.right.type === "Literal" || /bits|log|width|length/i.test(lastName(node.right) ?? "");
    if (isSize && script.isOwn(node.start)) found.push(node.start);
  });
  for (const at of found)
    yield {
      at,
      code: "wrong-operator",
      message: "`^` is exclusive or, so `2 ^ 10` is 8. For a power, write `2 ** 10`.",
    };
}
