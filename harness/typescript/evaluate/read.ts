import { type Operand, Variable } from "../../compiler/ir.js";
import { distribute, mapOptions, select } from "./branching.js";
import type { Context } from "./context.js";
import { describe, refuseOpaque, refuseString } from "./refusals.js";
import { noteMissingMember } from "./slips.js";
import {
  Accessor,
  type Cell,
  Choice,
  contentOf,
  HeapObject,
  IMPOSSIBLE,
  isNumber,
  isPrimitive,
  type Option,
  optionsOf,
  type Possible,
  TEXT,
  type Value,
} from "./values.js";

/** The name of the object that the hooks receive. */
export const BRANCH = "branch";

const TEXT_METHODS = /^(toString|toFixed|toPrecision|padStart|padEnd)$/;
const HOST_BUILTINS: Record<string, object> = {
  ...{ Math, Number, Array, Object, JSON, console, Date, performance },
  "Object.prototype": Object.prototype,
  "Function.prototype": Function.prototype,
  "Array.prototype": Array.prototype,
  "Map.prototype": Map.prototype,
  "Set.prototype": Set.prototype,
};

export interface Slot {
  holder: HeapObject;
  content: Value | Cell | Accessor;
}

export function arrayIndex(key: string): number | undefined {
  return /^(0|[1-9]\d*)$/.test(key) ? Number(key) : undefined;
}

function builtinMember({ heap, flow }: Context, holder: HeapObject, key: string): Value | typeof IMPOSSIBLE {
  const name = holder.name as string;
  if (name === "globalThis")
    flow.refuse("unsupported", "The hooks cannot use `globalThis`. Declare state during setup.");
  const host = Object.hasOwn(HOST_BUILTINS, name) ? HOST_BUILTINS[name] : undefined;
  if (host && (Object.hasOwn(host, key) || name === "performance")) {
    if (key === "prototype" || key === "constructor") {
      return heap.builtin(key === "prototype" ? `${name}.prototype` : name.replace(".prototype", ""));
    }
    const { value } = Object.getOwnPropertyDescriptor(host, key) ?? {};
    return typeof value === "number" ? value : heap.builtin(`${name}.${key}`);
  }
  if (key === "call" || key === "apply" || key === "bind") return heap.builtin(`Function.prototype.${key}`);
  return /Array$/.test(name) && (key === "from" || key === "of") ? heap.builtin(`${name}.${key}`) : IMPOSSIBLE;
}

/** Where `key` is found on an object or its prototypes. */
export function findSlot(context: Context, object: HeapObject, key: string): Slot | undefined {
  const { flow, heap } = context;
  for (let holder: HeapObject | null = object; holder; holder = holder.prototype) {
    if (holder.kind === "opaque") refuseOpaque(flow, holder);
    if (holder.properties.has(key)) return { holder, content: holder.properties.get(key) };
    if (holder.kind === "array" && holder.name && (key === "set" || key === "subarray" || key === "sort")) {
      return { holder: heap.builtin("TypedArray"), content: heap.builtin(`TypedArray.prototype.${key}`) };
    }
    if (holder.kind !== "builtin") continue;
    if (key === "size" && /^(Map|Set)\.prototype$/.test(holder.name ?? "")) {
      return { holder, content: Object.assign(new Accessor(), { get: heap.builtin("Map.prototype.size") }) };
    }
    const content = builtinMember(context, holder, key);
    if (content !== IMPOSSIBLE) return { holder, content };
  }
  return undefined;
}

function elementsOf({ flow }: Context, array: HeapObject): (Value | Cell)[] {
  if (array.oversized !== undefined) {
    const cause = `This reads a constant array of ${array.oversized} elements, too many for any track's ROM.`;
    flow.report(
      "constants-too-large",
      `${cause} Compute the value in the hook, or keep what is learnt in state.table.`,
    );
  }
  if (array.born === 0) flow.setupElementsRead++;

  return array.elements;
}

function readNamed(context: Context, holder: Value, key: string, receiver: Value): Value {
  const { flow, heap } = context;
  const index = arrayIndex(key);
  const slots = new Map<Option, Slot | undefined>();
  for (const option of optionsOf(holder)) {
    if (!(option instanceof HeapObject) || slots.has(option)) continue;
    const isElement = index !== undefined && option.kind === "array";
    slots.set(option, isElement ? undefined : findSlot(context, option, key));
  }
  if (holder instanceof HeapObject && (holder.kind === "handle" || holder.name === BRANCH) && !slots.get(holder)) {
    if (holder.kind === "handle" && holder.properties.has("add")) {
      flow.refuse(
        "undefined-name",
        `A statistic has no "${key}": it is free because the hooks can only add to it. \`cbp explain\` shows its total.`,
      );
    }
    const [what, known] = [holder.kind === "handle" ? "This state" : "A branch", [...holder.properties.keys()]];
    const hint =
      key === "train" || key === "taken"
        ? holder.kind === "handle"
          ? " Only state.counters has that."
          : " The outcome is the second argument of update."
        : "";
    flow.refuse("undefined-name", `${what} has no "${key}". Use ${known.join(", ")}.${hint}`);
  }
  if (index === undefined && ![...slots.values()].some(Boolean)) noteMissingMember(context, holder, key);
  const kindOf = (option: Option): unknown =>
    option === undefined || option === null ? "nullish" : slots.get(option)?.content instanceof Accessor;

  return distribute(flow, holder, kindOf, (narrowed, example) => {
    if (kindOf(example) === "nullish") {
      const message = `Cannot read "${key}" of ${describe(example)}. Check the index or the condition that led here.`;
      return flow.fault("runtime-error", message);
    }
    if (kindOf(example)) {
      const getter = mapOptions(flow, narrowed, (option) => (slots.get(option)?.content as Accessor | undefined)?.get);
      return getter && context.call(getter, receiver === holder ? narrowed : receiver, []);
    }
    return mapOptions(flow, narrowed, (option) => {
      if (!(option instanceof HeapObject)) {
        if (TEXT_METHODS.test(key)) return heap.builtin("text");
        return option === TEXT || typeof option === "string" ? refuseString(flow) : undefined;
      }
      if (index !== undefined && option.kind === "array") return contentOf(elementsOf(context, option)[index]);
      return contentOf(slots.get(option)?.content as Value | Cell);
    });
  });
}

const keyLists = new WeakMap<HeapObject, HeapObject>();

/** For an object that is used as a table: its numeric keys, and the position of `key` among them, or -1. */
export function findKey(context: Context, table: HeapObject, key: Variable): { keys: number[]; position: Operand } {
  context.flow.spend(table.properties.size);
  const keys = [...table.properties.keys()].filter((name) => String(Number(name)) === name).map(Number);
  let list = keyLists.get(table);
  if (list?.elements.length !== keys.length) {
    list = Object.assign(new HeapObject("array"), { elements: keys });
    list.properties.set("length", keys.length);
    keyLists.set(table, list);
  }
  return { keys, position: context.call(context.heap.builtin("positionOf"), list, [key]) as Operand };
}

function readAtRunTime(context: Context, holder: Value, index: Variable): Value {
  const { flow } = context;
  const kindOf = (option: Option): unknown =>
    option instanceof HeapObject && option.kind === "array" ? "array" : option;
  return distribute(flow, holder, kindOf, (narrowed, example) => {
    if (!(example instanceof HeapObject) || example.kind === "opaque")
      return readNamed(context, narrowed, "0", narrowed);
    if (example.kind === "handle")
      flow.refuse("unsupported", "Declared state has no `[index]`. Read it with .get(index).");
    if (example.kind !== "array") {
      const { keys, position } = findKey(context, example, index);
      if (typeof position === "number") return undefined;
      const values = keys.map((key) => readNamed(context, example, String(key), example));
      return select(flow, flow.compute("index", [position, keys.length]), [...values, undefined]);
    }
    if (optionsOf(narrowed).some((array) => (array as HeapObject).oversized !== undefined)) {
      for (const array of optionsOf(narrowed)) elementsOf(context, array as HeapObject);
      return index;
    }
    // Each array's elements, then `undefined` for an index past its end, laid end to end.
    const values: Possible<Value>[] = [];
    const starts = new Map<Option, number>();
    for (const array of new Set(optionsOf(narrowed))) {
      starts.set(array, values.length);
      for (const element of elementsOf(context, array as HeapObject)) values.push(contentOf(element));
      values.push(undefined);
    }
    const size = mapOptions(flow, narrowed, (array) => (array as HeapObject).elements.length) as Variable | number;
    const within = flow.compute("index", [index, size]);
    if (!(narrowed instanceof Choice)) return select(flow, within, values);
    const start = mapOptions(flow, narrowed, (array) => starts.get(array)) as Variable | number;
    // The second `index` changes nothing, but shows the analysis that the sum stays inside the table.
    return select(flow, flow.compute("index", [flow.compute("+", [start, within]), values.length - 1]), values);
  });
}

/** Compiles `handle` once for each form that a property key may take: a constant name, or a run-time number. */
export function withKey(context: Context, key: Value, handle: (key: string | Variable) => Value): Value {
  const { flow } = context;
  return distribute(
    flow,
    key,
    (option) => (isNumber(option) ? 0 : option),
    (narrowed, example) => {
      if (isPrimitive(narrowed)) return handle(String(narrowed));
      if (isNumber(narrowed)) return handle(narrowed as Variable);
      if (narrowed instanceof Variable) return withKey(context, new Choice(narrowed, ["false", "true"]), handle);
      if (example === TEXT) return refuseString(flow);
      return flow.refuse("unsupported", `This uses ${describe(example)} as an index. Use a number.`);
    },
  );
}

export function getProperty(context: Context, holder: Value, key: Value, receiver: Value = holder): Value {
  const stray = context.strays?.read(context.flow, holder, key);
  if (stray) return stray;
  return withKey(context, key, (name) =>
    typeof name === "string" ? readNamed(context, holder, name, receiver) : readAtRunTime(context, holder, name),
  );
}
