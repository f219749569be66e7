import type { Context } from "./context.js";
import { arithmetic, asNumber, toOperand } from "./operators.js";
import { refuseGrowth } from "./refusals.js";
import { Cell, contentOf, HeapObject, optionsOf, type Value } from "./values.js";

/** Every element of an array made during a branch is a variable of its own. */
const MAX_LOCAL_ELEMENTS = 4096;

export function newObject(
  { flow, heap }: Context,
  prototype: HeapObject | null = heap.builtin("Object.prototype"),
): HeapObject {
  return Object.assign(new HeapObject("object", flow.tick()), { prototype, madeIn: flow.out });
}

export function defineField({ flow }: Context, holder: HeapObject, key: string, value: Value): void {
  const known = holder.properties.get(key);
  if (known instanceof Cell) flow.write(known, value);
  else holder.properties.set(key, flow.cell(value));
}

/** A place added to an object after it was made. Paths that did not add it find `undefined` there. */
export function lateCell(holder: HeapObject): Cell {
  return Object.assign(new Cell(holder.born), { held: undefined });
}

export function checkLength({ flow }: Context, length: Value): number {
  if (typeof length !== "number") return refuseGrowth(flow);
  if (Number.isInteger(length) && length >= 0 && length <= MAX_LOCAL_ELEMENTS) return length;
  const cause = `An array made in a hook may have up to ${MAX_LOCAL_ELEMENTS} elements, not ${length}.`;
  return flow.refuse("unsupported", `${cause} Declare state.scratchTable(entries) in setup.`);
}

/** What an array of this type keeps of a value. */
export function elementOf(context: Context, type: string | undefined, value: Value): Value {
  if (type === undefined) return value;
  const { flow, heap } = context;
  const number = asNumber(flow, toOperand(context, value));
  if (type === "Float64Array") return number;
  if (type === "Float32Array") return arithmetic(flow, "fround", number);
  if (type === "Uint8ClampedArray") return context.call(heap.builtin("clampByte"), undefined, [number]);
  const spare = 32 - Number(/\d+/.exec(type));
  return arithmetic(flow, type.startsWith("U") ? ">>>" : ">>", arithmetic(flow, "<<", number, spare), spare);
}

export function newArray(context: Context, values: Value[], type?: string): HeapObject {
  const { flow, heap } = context;
  checkLength(context, values.length);
  flow.spend(values.length);
  const elements = values.map((value) => elementOf(context, type, value));
  const array = Object.assign(new HeapObject("array", flow.tick()), {
    name: type,
    prototype: heap.builtin("Array.prototype"),
  });
  array.elements = elements.map((value) => flow.cell(value));
  array.properties.set("length", Object.assign(flow.cell(values.length), { isLength: true }));
  return array;
}

/** The keys that `Object.keys`, spread and `for…in` see. */
export function enumerableKeys(context: Context, holder: Value): string[] {
  if (holder === undefined || holder === null || typeof holder === "boolean" || typeof holder === "number") return [];
  const keysOf = (object: HeapObject): string[] => {
    const length =
      object.kind === "array" ? checkLength(context, contentOf(object.properties.get("length") as Cell)) : 0;
    const named = [...object.properties.keys()].filter(
      (key) => !/^#.*@\d+$|^#(keys|values)$/.test(key) && !object.hidden?.has(key),
    );
    const indices = Array.from({ length }, (_, index) => String(index));
    // An object lists whole-number keys first, in order.
    return Object.keys(Object.fromEntries([...indices, ...named].map((key) => [key, 0]))).filter(
      (key) => object.kind !== "array" || key !== "length",
    );
  };
  const objects = optionsOf(holder).filter((option) => option instanceof HeapObject);
  context.flow.spend(objects.reduce((work, { properties }) => work + properties.size, 0));
  // Beside several objects, `undefined` is an index out of range, and reading a field of it ends the run.
  const options = optionsOf(holder).filter((option) => option !== undefined || objects.length < 2);
  const lists = options.map((option) =>
    option instanceof HeapObject && option.kind !== "opaque" && !option.extended ? keysOf(option) : undefined,
  );
  if (lists[0] && lists.every((keys) => JSON.stringify(keys) === JSON.stringify(lists[0]))) return lists[0];
  return context.flow.refuse(
    "unsupported",
    "This object's keys are known only at run time. Name its fields one by one.",
  );
}
