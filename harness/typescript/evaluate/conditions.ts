import type { AnyNode } from "acorn";
import { Variable } from "../../compiler/ir.js";
import type { Context } from "./context.js";
import type { Scope, Value } from "./values.js";

/** Notes a value that the entrant uses as a condition, unless it is an ordinary run-time boolean. */
export function noteTest({ flow }: Context, node: AnyNode, value: Value, scope: Scope): Value {
  const isOrdinary = value instanceof Variable && value.isBoolean;
  if (scope.frame.own && !isOrdinary) flow.notes.push({ kind: "test", at: node.start, node, value });
  return value;
}

export function evaluateTest(context: Context, node: AnyNode, scope: Scope): Value {
  return noteTest(context, node, context.evaluate(node, scope), scope);
}
