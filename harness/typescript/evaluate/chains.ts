import type { AnyNode, CallExpression, Function as FunctionNode, MemberExpression } from "acorn";
import { CAPTURED_SUPER } from "../setup/instrument.js";
import { isClass } from "../syntax.js";
import { jump, labelled, mapOptions, when } from "./branching.js";
import { noteTest } from "./conditions.js";
import type { Context } from "./context.js";
import type { Label } from "./flow.js";
import { meantMember } from "./members.js";
import { isNullish } from "./operators.js";
import { keyOf, spread } from "./patterns.js";
import { getProperty } from "./read.js";
import { refuseBigInt } from "./refusals.js";
import { readVariable } from "./scope.js";
import { HeapObject, IMPOSSIBLE, type Scope, type Value } from "./values.js";

interface Member {
  holder: Value;
  value: Value;
}

export function evaluateList(context: Context, nodes: (AnyNode | null)[], scope: Scope): Value[] {
  return nodes.flatMap((node) => {
    if (node?.type === "SpreadElement") return spread(context, context.evaluate(node.argument, scope));
    return [node ? context.evaluate(node, scope) : undefined];
  });
}

export function withoutNullish({ flow }: Context, value: Value): Value {
  return mapOptions(flow, value, (option) => option ?? IMPOSSIBLE);
}

/** At a `?.`: leaves the chain if there is no value. */
function present(context: Context, value: Value, end: Label): Value {
  const { flow } = context;
  when(flow, isNullish(flow, value), () => jump(flow, end, undefined));
  return withoutNullish(context, value);
}

function link(context: Context, node: AnyNode, scope: Scope, end?: Label): Value {
  if (end && node.type === "MemberExpression") return member(context, node, scope, end).value;
  return end && node.type === "CallExpression" ? invocation(context, node, scope, end) : context.evaluate(node, scope);
}

export function member(context: Context, node: MemberExpression, scope: Scope, end?: Label): Member {
  if (node.object.type === "Super") {
    const { home } = scope.frame;
    const holder = readVariable(context, scope, "this");
    const parent = home
      ? mapOptions(context.flow, home, (option) => (option instanceof HeapObject ? option.prototype : undefined))
      : readVariable(context, scope, CAPTURED_SUPER);
    return { holder, value: getProperty(context, parent, keyOf(context, node, scope), holder) };
  }
  let holder = link(context, node.object, scope, end);
  if (node.optional && end) holder = present(context, holder, end);
  const value = getProperty(context, holder, keyOf(context, node, scope));
  // The read has just ended the run if there was no object.
  return { holder: withoutNullish(context, holder), value };
}

export function invocation(context: Context, node: CallExpression, scope: Scope, end?: Label): Value {
  if (node.callee.type === "Super") {
    scope.frame.callSuper?.(evaluateList(context, node.arguments, scope));
    return undefined;
  }
  const { holder, value }: Member =
    node.callee.type === "MemberExpression"
      ? member(context, node.callee, scope, end)
      : { holder: undefined, value: link(context, node.callee, scope, end) };
  const callee = node.optional && end ? present(context, value, end) : value;
  if (
    callee === undefined &&
    node.callee.type === "MemberExpression" &&
    node.callee.property.type === "Identifier" &&
    !node.callee.computed
  ) {
    if (holder instanceof HeapObject && holder.name?.startsWith("BigInt")) refuseBigInt(context.flow);
    const meant = holder instanceof HeapObject && meantMember({ holder, key: node.callee.property.name });
    context.flow.refuse(
      "bad-call",
      `There is no method "${node.callee.property.name}" here. ${meant ? `Did you mean "${meant}"?` : "Check its name."}`,
    );
  }
  const args = evaluateList(context, node.arguments, scope);
  if (node.callee.type === "Identifier" && node.callee.name === "Boolean" && args.length === 1)
    noteTest(context, node.arguments[0], args[0], scope);
  const callable = callee instanceof HeapObject ? callee.callable : undefined;
  if (scope.frame.own && callable?.kind === "closure" && !isClass(callable.node)) {
    context.flow.notes.push({
      kind: "call",
      at: node.start,
      node,
      callee: callable.node as FunctionNode,
      own: callable.own,
      args,
    });
  }
  return context.call(callee, holder, args);
}

export function optionalChain(context: Context, node: AnyNode, scope: Scope): Value {
  return labelled(context.flow, (end) => link(context, node, scope, end));
}
