import type {
  AnyNode,
  AssignmentExpression,
  BinaryExpression,
  LogicalExpression,
  ObjectExpression,
  UnaryExpression,
} from "acorn";
import { Variable } from "../../compiler/ir.js";
import { fork, mapOptions } from "./branching.js";
import { construct, makeClosure } from "./calls.js";
import { evaluateList, invocation, member, optionalChain, withoutNullish } from "./chains.js";
import { evaluateTest, noteTest } from "./conditions.js";
import type { Context } from "./context.js";
import { defineField, newArray, newObject } from "./objects.js";
import { apply, asNumber, binary, concatenate, isNullish, not, toOperand, truthy, typeName } from "./operators.js";
import { bind, constantKey, copyFields, keyOf } from "./patterns.js";
import { arrayIndex, findKey, findSlot, getProperty, withKey } from "./read.js";
import { A_TABLE, refuseBigInt, refuseString, reportUndeclared } from "./refusals.js";
import { authorOf, isDefined, readVariable, writeVariable } from "./scope.js";
import { noteIfMaskWasMeant } from "./slips.js";
import {
  Accessor,
  HeapObject,
  IMPOSSIBLE,
  isPrimitive,
  optionsOf,
  type Primitive,
  type Scope,
  type Value,
} from "./values.js";
import { setProperty } from "./write.js";

/** The operators that the warnings look at. */
const NOTED = /^([<>=!].*|&)$/;

function objectLiteral(context: Context, node: ObjectExpression, scope: Scope): HeapObject {
  const object = newObject(context);
  for (const property of node.properties) {
    if (property.type === "SpreadElement") {
      copyFields(context, object, context.evaluate(property.argument, scope));
      continue;
    }
    const key = constantKey(context, keyOf(context, property, scope));
    const { value, kind, method } = property;
    const isMethod = value.type === "FunctionExpression" && (method || kind !== "init");
    const content = isMethod ? makeClosure(context, value, scope, object) : context.evaluate(value, scope);
    if (kind === "init") defineField(context, object, key, content);
    else {
      const known = object.properties.get(key);
      object.properties.set(
        key,
        Object.assign(known instanceof Accessor ? known : new Accessor(), { [kind]: content }),
      );
    }
  }
  return object;
}

function logical(context: Context, operator: string, left: Value, right: () => Value): Value {
  const { flow } = context;
  if (operator === "??") return fork(flow, isNullish(flow, left), right, () => withoutNullish(context, left));
  const keptIf = operator === "||";
  const kept = (): Value =>
    mapOptions(flow, left, (option) => {
      if (option instanceof Variable) return option.isBoolean ? keptIf : option;
      return Boolean(option) === keptIf ? option : IMPOSSIBLE;
    });
  return keptIf ? fork(flow, truthy(flow, left), kept, right) : fork(flow, truthy(flow, left), right, kept);
}

/** Evaluates the parts of a variable or property once, for an operator that reads and then writes it. */
function reference(context: Context, node: AnyNode, scope: Scope): { read(): Value; write(value: Value): Value } {
  const holder = node.type === "MemberExpression" ? context.evaluate(node.object, scope) : undefined;
  const key = node.type === "MemberExpression" ? keyOf(context, node, scope) : undefined;
  return {
    read: () =>
      node.type === "Identifier" ? readVariable(context, scope, node.name) : getProperty(context, holder, key),
    write(value) {
      if (scope.frame.own) context.flow.at = node.start;
      if (node.type === "Identifier") writeVariable(context, scope, node.name, value);
      else setProperty(context, holder, key, value);
      return value;
    },
  };
}

function assignment(context: Context, { left, right, operator }: AssignmentExpression, scope: Scope): Value {
  const evaluateRight = (): Value => context.evaluate(right, scope);
  if (left.type === "ArrayPattern" || left.type === "ObjectPattern") {
    const value = evaluateRight();
    bind(context, left, value, scope, "assign");
    return value;
  }
  const target = reference(context, left, scope);
  if (operator === "=") return target.write(evaluateRight());
  const plain = operator.slice(0, -1);
  if (/^(&&|\|\||\?\?)$/.test(plain))
    return logical(context, plain, target.read(), () => target.write(evaluateRight()));
  return target.write(binary(context, plain, target.read(), evaluateRight()));
}

function unary(context: Context, { operator, argument }: UnaryExpression, scope: Scope): Value {
  const { flow } = context;
  if (
    operator === "typeof" &&
    argument.type === "Identifier" &&
    scope.frame.captured &&
    !isDefined(scope, argument.name)
  )
    return "undefined";
  if (operator === "delete") {
    const holder = argument.type === "MemberExpression" ? context.evaluate(argument.object, scope) : undefined;
    if (!optionsOf(holder).some((option) => option instanceof HeapObject && option.born === 0)) {
      flow.refuse("unsupported", "The hooks cannot delete a property. Set it to undefined.");
    }
    reportUndeclared(flow, "an object that setup built", A_TABLE);
    return true;
  }
  const value = context.evaluate(argument, scope);
  if (operator === "void") return undefined;
  if (operator === "typeof") return typeName(flow, value);
  if (operator === "!") return not(flow, truthy(flow, noteTest(context, argument, value, scope)));
  const operand = toOperand(context, value);
  if (operator === "+") return asNumber(flow, operand);
  return operator === "-" ? apply(flow, "negate", operand) : apply(flow, "^", operand, -1);
}

function hasProperty(context: Context, holder: Value, key: Value): Value {
  const { flow } = context;
  return withKey(context, key, (name) =>
    mapOptions(flow, holder, (option) => {
      if (!(option instanceof HeapObject)) return false;
      const index = typeof name === "string" ? arrayIndex(name) : name;
      if (option.kind === "array" && index !== undefined) {
        const length = toOperand(context, context.get(option, "length"));
        return flow.compute("<", [flow.compute("index", [index, length]), length]);
      }
      if (option.extended)
        flow.refuse("unsupported", "This object gains fields on some paths only. Compare the field with undefined.");
      if (typeof name === "string") return findSlot(context, option, name) !== undefined;
      return apply(flow, "<=", 0, findKey(context, option, name).position);
    }),
  );
}

function isInstance({ flow, heap }: Context, value: Value, type: Value): Value {
  if (!(type instanceof HeapObject)) return flow.refuse("unsupported", "Name a class on the right of instanceof.");
  const prototype = type.kind === "builtin" ? heap.builtin(`${type.name}.prototype`) : type.properties.get("prototype");
  return mapOptions(flow, value, (option) => {
    if (!(option instanceof HeapObject)) return false;
    if (option.kind === "array" && option.name) return type.name === option.name || type.name === "Object";
    for (let link = option.prototype; link; link = link.prototype) if (link === prototype) return true;
    return false;
  });
}

function binaryExpression(context: Context, node: BinaryExpression, scope: Scope): Value {
  const { left, right, operator } = node;
  const a = left.type === "PrivateIdentifier" ? `#${left.name}` : context.evaluate(left, scope);
  const b = context.evaluate(right, scope);
  if (scope.frame.own && NOTED.test(operator))
    context.flow.notes.push({ kind: "binary", at: node.start, node, left: a, right: b });
  if (operator === "in") return hasProperty(context, b, a);
  return operator === "instanceof" ? isInstance(context, a, b) : binary(context, operator, a, b);
}

function logicalExpression(context: Context, { left, right, operator }: LogicalExpression, scope: Scope): Value {
  const first = operator === "??" ? context.evaluate(left, scope) : evaluateTest(context, left, scope);
  return logical(context, operator, first, () => {
    const second = context.evaluate(right, scope);
    if (scope.frame.own && operator === "&&") noteIfMaskWasMeant(context.flow, first, second);
    return second;
  });
}

function expression(context: Context, node: AnyNode, scope: Scope): Value {
  const { flow } = context;
  const evaluate = (child: AnyNode): Value => context.evaluate(child, scope);
  switch (node.type) {
    case "Literal":
      if (node.bigint !== undefined) refuseBigInt(flow);
      return isPrimitive(node.value) && !node.regex ? (node.value as Primitive) : refuseString(flow);
    case "TemplateLiteral":
      return node.expressions.reduce<Value>(
        (text, part, position) =>
          concatenate(flow, concatenate(flow, text, evaluate(part)), node.quasis[position + 1].value.cooked),
        node.quasis[0].value.cooked,
      );
    case "Identifier":
      if (node.name === "arguments")
        flow.refuse("unsupported", "Use a rest parameter, `...args`, in place of `arguments`.");
      return readVariable(context, scope, node.name);
    case "ThisExpression":
      return readVariable(context, scope, "this");
    case "ArrayExpression":
      return newArray(context, evaluateList(context, node.elements, scope));
    case "ObjectExpression":
      return objectLiteral(context, node, scope);
    case "FunctionExpression":
    case "ArrowFunctionExpression":
      return makeClosure(context, node, scope);
    case "UnaryExpression":
      return unary(context, node, scope);
    case "UpdateExpression": {
      const target = reference(context, node.argument, scope);
      const before = asNumber(flow, toOperand(context, target.read()));
      const after = target.write(apply(flow, node.operator === "++" ? "+" : "-", before, 1));
      return node.prefix ? after : before;
    }
    case "BinaryExpression":
      return binaryExpression(context, node, scope);
    case "LogicalExpression":
      return logicalExpression(context, node, scope);
    case "AssignmentExpression":
      return assignment(context, node, scope);
    case "ConditionalExpression":
      return fork(
        flow,
        truthy(flow, evaluateTest(context, node.test, scope)),
        () => evaluate(node.consequent),
        () => evaluate(node.alternate),
      );
    case "SequenceExpression":
      return node.expressions.map(evaluate).at(-1);
    case "MemberExpression":
      return member(context, node, scope).value;
    case "CallExpression":
      return invocation(context, node, scope);
    case "ChainExpression":
      return optionalChain(context, node.expression, scope);
    case "NewExpression":
      return construct(context, evaluate(node.callee), evaluateList(context, node.arguments, scope));
    case "TaggedTemplateExpression":
      return refuseString(flow);
    case "ClassExpression":
      return flow.refuse("unsupported", "A hook cannot define a class. Move it to the top of the file.");
    case "Super":
      return flow.refuse("unsupported", "The hooks cannot assign through `super`. Assign through `this`.");
    default:
      return flow.refuse("unsupported", "The hooks cannot use this expression. Work it out during setup.");
  }
}

export function evaluate(context: Context, node: AnyNode, scope: Scope): Value {
  const { flow } = context;
  const { at, position } = flow;
  flow.position = { node, caller: position.caller, author: authorOf(scope) };
  if (scope.frame.own) flow.at = node.start;
  flow.spend(1);
  const value = expression(context, node, scope);
  flow.at = at;
  flow.position = position;
  return value;
}
