import type { AnyNode, MemberExpression, Property } from "acorn";
import { fork, mapOptions } from "./branching.js";
import type { Context } from "./context.js";
import { checkLength, defineField, enumerableKeys, newArray, newObject } from "./objects.js";
import { equal } from "./operators.js";
import { findSlot } from "./read.js";
import { describe, refuseOpaque, refuseString } from "./refusals.js";
import { declare, writeVariable } from "./scope.js";
import { HeapObject, IMPOSSIBLE, isPrimitive, optionsOf, type Scope, TEXT, type Value } from "./values.js";
import { setProperty } from "./write.js";

/** The key of a member expression, or of a property in a literal, pattern or class. */
export function keyOf(
  context: Context,
  node: (Pick<Property, "computed"> & { key: AnyNode }) | MemberExpression,
  scope: Scope,
): Value {
  const key = "key" in node ? node.key : node.property;
  if (key.type === "PrivateIdentifier") return `#${key.name}`;
  return !node.computed && key.type === "Identifier" ? key.name : context.evaluate(key, scope);
}

export function constantKey({ flow }: Context, key: Value): string {
  if (isPrimitive(key)) return String(key);
  return flow.refuse("unsupported", "This key is known only at run time. Use an array, or name the field.");
}

/** The array that iterating over `value` walks. */
export function iterable(context: Context, value: Value): Value {
  const { flow, heap } = context;
  const options = optionsOf(value);
  const objects = options.filter((option) => option instanceof HeapObject);
  if (options.some((option) => option === TEXT || typeof option === "string")) refuseString(flow);
  for (const object of objects) if (object.kind === "opaque") refuseOpaque(flow, object);
  if (objects.length > 0 && objects.every((object) => object.kind === "array")) return value;
  if (objects.length > 0 && objects.every((object) => object.properties.has("#keys"))) {
    const isSet = findSlot(context, objects[0], "add")?.holder === heap.builtin("Set.prototype");
    return context.call(heap.builtin(isSet ? "Set.prototype.values" : "Map.prototype.entries"), value, []);
  }
  const example = objects.find((object) => object.kind !== "array") ?? options[0];
  return flow.refuse("unsupported", `This iterates over ${describe(example)}. Use an array, or a loop over indices.`);
}

/** The elements of an iterable whose length is constant. */
export function spread(context: Context, value: Value): Value[] {
  const array = iterable(context, value);
  const length = checkLength(context, context.get(array, "length"));
  return Array.from({ length }, (_, index) => context.get(array, index));
}

export function copyFields(context: Context, target: HeapObject, source: Value, except: string[] = []): HeapObject {
  for (const key of enumerableKeys(context, source)) {
    if (!except.includes(key)) defineField(context, target, key, context.get(source, key));
  }
  return target;
}

type Mode = "declare" | "assign";

/** Evaluates what a target needs before its value is known, and returns the function that stores the value. */
function prepare(context: Context, target: AnyNode, scope: Scope, mode: Mode): (value: Value) => void {
  const { flow } = context;
  if (target.type === "AssignmentPattern") {
    const store = prepare(context, target.left, scope, mode);
    return (value) => {
      const missing = equal(context, value, undefined);
      store(
        fork(
          flow,
          missing,
          () => context.evaluate(target.right, scope),
          () => withoutUndefined(context, value),
        ),
      );
    };
  }
  if (target.type !== "MemberExpression") return (value) => bind(context, target, value, scope, mode);
  const holder = context.evaluate(target.object, scope);
  const key = keyOf(context, target, scope);
  return (value) => setProperty(context, holder, key, value);
}

function withoutUndefined({ flow }: Context, value: Value): Value {
  return mapOptions(flow, value, (option) => (option === undefined ? IMPOSSIBLE : option));
}

/** Declares or assigns whatever `target` names. */
export function bind(context: Context, target: AnyNode, value: Value, scope: Scope, mode: Mode): void {
  if (target.type === "Identifier") {
    (mode === "declare" ? declare : writeVariable)(context, scope, target.name, value);
  } else if (target.type === "ArrayPattern") {
    const array = iterable(context, value);
    target.elements.forEach((element, index) => {
      if (element?.type === "RestElement") {
        prepare(context, element.argument, scope, mode)(newArray(context, spread(context, array).slice(index)));
      } else if (element) prepare(context, element, scope, mode)(context.get(array, index));
    });
  } else if (target.type === "ObjectPattern") {
    const taken: Value[] = [];
    for (const property of target.properties) {
      if (property.type === "RestElement") {
        const except = taken.map((key) => constantKey(context, key));
        prepare(context, property.argument, scope, mode)(copyFields(context, newObject(context), value, except));
      } else {
        const key = keyOf(context, property, scope);
        taken.push(key);
        prepare(context, property.value, scope, mode)(context.get(value, key));
      }
    }
  } else prepare(context, target, scope, mode)(value);
}
