import type { Encoded, SnapshotNode } from "../snapshot.js";
import { SetupError } from "./checks.js";
import { MAX_ELEMENTS, MAX_VALUES } from "./limits.js";
import { boundFunctions, builtinNames, pristine } from "./realm.js";
import { type Environment, origins, privateMethods, privateReaders } from "./registry.js";

/** What the harness itself uploads to setup: handles, their operations, and `state`. */
export const issued = new Map<unknown, SnapshotNode>();

export function encodeNumber(value: number): Encoded {
  if (Object.is(value, -0)) return { special: "-0" };
  return Number.isFinite(value) ? value : { special: String(value) as "NaN" };
}

function opaqueKind(value: unknown): string | undefined {
  if (typeof value === "bigint") return "BigInt";
  if (typeof value === "symbol") return "Symbol";
  const tag = Object.prototype.toString.call(value).slice(8, -1);
  const exotic =
    /Generator$|Iterator|^(RegExp|Promise|Weak\w+|DataView|\w*ArrayBuffer|Big\w+|Float16Array|String|Number|Boolean|Arguments)$/;
  return exotic.test(tag) ? tag : undefined;
}

/** Turns everything that the hooks can reach into a flat list of plain nodes. It runs no getter. */
export function capture(hooks: object): { hooks: Encoded; nodes: SnapshotNode[] } {
  const references = new Map<unknown, number>();
  const pending: unknown[] = [];
  const environments = new Set<unknown>();
  let count = 0;

  function encode(value: unknown): Encoded {
    if (++count > MAX_VALUES) {
      throw new SetupError(
        "constants-too-large",
        `The hooks can reach over ${MAX_VALUES} values that setup built. Keep what changes in state.table.`,
      );
    }
    if (value === undefined) return { special: "undefined" };
    if (typeof value === "number") return encodeNumber(value);
    if (value === null || typeof value === "boolean" || typeof value === "string") return value;
    if (!references.has(value)) references.set(value, pending.push(value) - 1);
    return { ref: references.get(value) as number };
  }

  function captured({ names, read }: Environment): SnapshotNode {
    const properties: [string, Encoded][] = [];
    names.forEach((name, position) => {
      try {
        properties.push([name, encode(read(position))]);
      } catch (error) {
        // A name that is not defined is the compiler's to report, if a hook uses it.
        if (!(error instanceof ReferenceError)) throw error;
      }
    });
    return { kind: "object", properties };
  }

  function members(holder: object, keys: string[]): Pick<SnapshotNode, "properties" | "accessors" | "hidden"> {
    const properties: [string, Encoded][] = [];
    const accessors: [string, Encoded, Encoded][] = [];
    const hidden: string[] = [];
    const own = keys.map((key) => [key, Object.getOwnPropertyDescriptor(holder, key) ?? {}] as const);
    for (const [key, descriptor] of [...own, ...(privateMethods.get(holder) ?? [])]) {
      if (descriptor.get || descriptor.set) accessors.push([key, encode(descriptor.get), encode(descriptor.set)]);
      else properties.push([key, encode(descriptor.value)]);
      if (!descriptor.enumerable) hidden.push(key);
    }
    for (const read of privateReaders) for (const [key, value] of read(holder)) properties.push([key, encode(value)]);
    return { properties, accessors, hidden };
  }

  function list(items: ArrayLike<unknown>): Pick<SnapshotNode, "elements" | "oversized"> {
    return items.length > MAX_ELEMENTS ? { oversized: items.length } : { elements: Array.from(items, encode) };
  }

  function describeBuiltin(value: object, name: string): SnapshotNode {
    const before = pristine.get(value);
    const keys = before && name !== "globalThis" ? Object.getOwnPropertyNames(value) : [];
    const changed = (key: string) =>
      !Object.is(before?.[key]?.value, Object.getOwnPropertyDescriptor(value, key)?.value);
    return { kind: "builtin", name, ...members(value, keys.filter(changed)) };
  }

  function describeFunction(value: object): SnapshotNode {
    const bound = boundFunctions.get(value);
    if (bound) return { kind: "bound", elements: bound.map(encode) };
    const origin = origins.get(value);
    if (!origin) return { kind: "opaque", name: "built-in function" };
    environments.add(origin.environment);
    return {
      kind: "function",
      node: origin.node,
      environment: encode(origin.environment),
      home: encode(origin.home),
      prototype: encode(Object.getPrototypeOf(value)),
      ...members(value, Object.getOwnPropertyNames(value)),
    };
  }

  function describe(item: unknown): SnapshotNode {
    const known = issued.get(item);
    if (known) return known;
    if (environments.has(item)) return captured(item as Environment);
    const value = item as object;
    const builtin = builtinNames.get(value);
    if (builtin !== undefined) return describeBuiltin(value, builtin);
    if (typeof item === "function") return describeFunction(value);
    const opaque = opaqueKind(value);
    if (opaque) return { kind: "opaque", name: opaque };
    if (ArrayBuffer.isView(value)) {
      return { kind: "array", name: (value as Int8Array)[Symbol.toStringTag], ...list(value as Int8Array) };
    }
    const prototype = encode(Object.getPrototypeOf(value));
    if (Array.isArray(value)) {
      const keys = value.length > MAX_ELEMENTS ? [] : Object.keys(value).filter((key) => !/^(0|[1-9]\d*)$/.test(key));
      return { kind: "array", prototype, ...list(value), ...members(value, keys) };
    }
    const node: SnapshotNode = { kind: "object", prototype, ...members(value, Object.getOwnPropertyNames(value)) };
    if (value instanceof Map || value instanceof Set) {
      node.properties?.push(["#keys", encode([...value.keys()])], ["#values", encode([...value.values()])]);
    }
    return node;
  }

  const root = encode(hooks);
  // Arrays that the hooks make inherit whatever setup added here.
  encode(Array.prototype);
  const nodes: SnapshotNode[] = [];
  while (nodes.length < pending.length) nodes.push(describe(pending[nodes.length]));
  return { hooks: root, nodes };
}
