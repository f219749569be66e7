// What is known of a value beyond its range.

import type { Operand, Range } from "../../compiler/ir.js";
import { resultRange } from "../../compiler/optimise/ranges.js";
import { rangeOf } from "./evidence.js";
import type { StepGraph } from "./step-graph.js";

const MOST_DEPTH = 4;

/** How a comparison always comes out, if its ranges settle it. */
export function outcomeOf(operator: string, a: Range, b: Range): boolean | undefined {
  if (operator.startsWith(">")) return outcomeOf(operator.replace(">", "<"), b, a);
  const { least, most } = resultRange(operator.startsWith("<") ? (operator as "<" | "<=") : "==", [a, b], false);
  return least === most ? (least === 1) !== operator.startsWith("!") : undefined;
}

/** The bits that may be 1 when the value is taken as 32 bits. */
export function possibleBits(value: Operand, graph: StepGraph, depth = 0): number {
  if (typeof value === "number") return value | 0;
  const range = rangeOf(value);
  const byRange = range && range.least >= 0 && range.most < 2 ** 31 ? 2 ** (32 - Math.clz32(range.most)) - 1 : -1;
  const definitions = graph.definitionsOf(value);
  if (definitions.length !== 1 || depth === MOST_DEPTH) return byRange;
  const [{ operator, operands }] = definitions;
  const bitsOf = (side: number): number => possibleBits(operands[side], graph, depth + 1);
  if (operator === "copy") return byRange & bitsOf(0);
  if (operator === "&") return byRange & bitsOf(0) & bitsOf(1);
  if (operator === "|" || operator === "^") return byRange & (bitsOf(0) | bitsOf(1));
  return operator === "<<" && typeof operands[1] === "number" ? byRange & (bitsOf(0) << operands[1]) : byRange;
}
