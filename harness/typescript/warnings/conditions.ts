// Conditions that always come out one way.

import type { AnyNode, BinaryExpression } from "acorn";
import type { Range } from "../../compiler/ir.js";
import { Variable } from "../../compiler/ir.js";
import { BIT, mayBeZero, union } from "../../compiler/optimise/ranges.js";
import type { NoteOf } from "../evaluate/notes.js";
import { isBoolean } from "../evaluate/values.js";
import { outcomeOf, possibleBits } from "./bounds.js";
import type { Evidence, Slip } from "./evidence.js";
import { notesOf, rangeOf } from "./evidence.js";
import { groupedBy } from "./groups.js";

function soleAction(node: AnyNode): AnyNode {
  if (node.type === "BlockStatement" && node.body.length === 1) return soleAction(node.body[0]);
  if (node.type === "ReturnStatement") return node.argument ?? node;
  return node.type === "ExpressionStatement" ? node.expression : node;
}

/** An assertion, or the idle half of a clamp, such as `if (x < 0) x = 0`: it is there in case, and hides no slip. */
function isPrecaution({ outline, script }: Evidence, comparison: BinaryExpression, outcome: boolean): boolean {
  const owner = outline.around(comparison).find(({ type }) => !/^(Logical|Unary)Expression$/.test(type));
  const text = (node: AnyNode): string => script.code.slice(node.start, node.end);
  if (owner?.type === "CallExpression") return /assert/i.test(text(owner.callee));
  if (owner?.type !== "IfStatement" && owner?.type !== "ConditionalExpression") return false;
  const action = soleAction(owner.consequent);
  if (action.type === "ThrowStatement") return true;
  // `x > 1 ? 1 : 0` makes a bit, and is no clamp.
  const isSide = (node: AnyNode | null | undefined): boolean =>
    !!node && text(node) !== "1" && [comparison.left, comparison.right].some((side) => text(side) === text(node));
  if (outcome) return action.type !== "Literal" && isSide(action);
  const otherwise = owner.alternate && soleAction(owner.alternate);
  if (action.type === "AssignmentExpression") return isSide(action.left);
  return isSide(action) || (otherwise?.type !== "Literal" && isSide(otherwise));
}

const span = ({ least, most }: Range): string => `from ${least} to ${most}`;

/** A helper or a loop may be settled for some of its uses, so a comparison must be settled the same way for all. */
function settledByRange(evidence: Evidence, node: BinaryExpression, notes: NoteOf<"binary">[]): string | undefined {
  let outcome: boolean | undefined;
  const limits: Range[] = [];
  for (const { left, right } of notes) {
    const varying = [left, right].filter((side) => side instanceof Variable);
    const [a, b] = [rangeOf(left), rangeOf(right)];
    if (varying.length === 0) return undefined;
    if (!a || !b) continue;
    const found = outcomeOf(node.operator, a, b);
    if (found === undefined || found === !(outcome ?? found)) return undefined;
    outcome = found;
    varying.forEach((side, place) => {
      const range = side === left ? a : b;
      limits[place] = union(limits[place] ?? range, range);
    });
  }
  // A value that is constant here was most likely made so by an earlier test, or by the params.
  if (outcome === undefined || limits.some(({ least, most }) => least === most)) return undefined;
  if (isPrecaution(evidence, node, outcome)) return undefined;
  return limits.length === 1
    ? `This is always ${outcome}: the value runs ${span(limits[0])}. Compare it with a number in that range, or check the width and sign of the state.`
    : `This is always ${outcome}: one value runs ${span(limits[0])}, and the other ${span(limits[1])}. Check the width and sign of the state.`;
}

/** `(x & 4) === 1`. */
function settledByMask({ graph }: Evidence, node: BinaryExpression, notes: NoteOf<"binary">[]): string | undefined {
  if (!/^[=!]/.test(node.operator) || node.left.type !== "BinaryExpression" || node.left.operator !== "&") return;
  const lacksBit = ({ left, right }: NoteOf<"binary">): boolean =>
    left instanceof Variable && typeof right === "number" && (right & ~possibleBits(left, graph)) !== 0;
  if (!notes.every(lacksBit)) return undefined;
  return `This is always ${node.operator.startsWith("!")}: a mask leaves its bits where they are, so the value is never ${String(notes[0].right)}. Compare it with 0, or shift it down first.`;
}

export function* settledComparisons(evidence: Evidence): Iterable<Slip> {
  for (const [node, notes] of groupedBy(notesOf(evidence, "binary"), ({ node }) => node)) {
    if (!/^([<>]=?|[=!]==?)$/.test(node.operator)) continue;
    const message = settledByRange(evidence, node, notes) ?? settledByMask(evidence, node, notes);
    if (message) yield { at: node.start, code: "constant-condition", message };
  }
}

export function* settledTests(evidence: Evidence): Iterable<Slip> {
  const neverZero = ({ value }: NoteOf<"test">): boolean =>
    value instanceof Variable && !mayBeZero(rangeOf(value) ?? BIT);
  const invertsBoolean = ({ value }: NoteOf<"test">): boolean =>
    value instanceof Variable && isBoolean(evidence.graph.definitionsOf(value)[0]?.operands[0]);
  for (const [node, notes] of groupedBy(notesOf(evidence, "test"), ({ node }) => node)) {
    const at = node.start;
    if (node.type === "AssignmentExpression" && node.operator === "=" && node.right.type === "Literal") {
      const message = "This assigns with `=`, so it always comes out the same. Compare with `===`.";
      yield { at, code: "constant-condition", message };
    } else if (node.type === "UnaryExpression" && node.operator === "~" && notes.every(invertsBoolean)) {
      const message = "`~` makes a boolean -1 or -2, which are both true. For its opposite, write `!`.";
      yield { at, code: "wrong-operator", message };
    } else if (notes.every(neverZero)) {
      const message = "This number is never 0, so it is always true. Compare it with something.";
      yield { at, code: "constant-condition", message };
    }
  }
}
