import { EntryError } from "../../support/errors.js";
import type { Script } from "../script.js";
import { operationsOf, sizesOf } from "../setup/guest/state.js";
import type { Encoded, Snapshot, SnapshotNode } from "../setup/snapshot.js";
import type { Syntax } from "../syntax.js";
import { Accessor, HeapObject, type Value } from "./values.js";

const MAX_PROTOTYPES = 100;
export const TYPED_ARRAY = /^(Int(8|16|32)|Uint(8|8Clamped|16|32)|Float(32|64))Array$/;

/** What setup built, as constants. Nothing in the snapshot is trusted: a reference that leads nowhere refuses the entry. */
export class Heap {
  readonly hooks: Value;
  readonly #builtins = new Map<string, HeapObject>();
  readonly #objects: HeapObject[];
  readonly #snapshot: Snapshot;
  readonly #script: Script;

  constructor(snapshot: Snapshot, script: Script, syntax: Syntax) {
    this.#snapshot = snapshot;
    this.#script = script;
    this.#objects = snapshot.nodes.map(({ kind, name = "" }) => {
      if (kind === "builtin") return this.builtin(name);
      return new HeapObject(kind === "bound" || kind === "operation" ? "function" : kind);
    });
    snapshot.nodes.forEach((node, position) => {
      this.#fill(this.#objects[position], node, syntax);
    });
    for (const object of this.#objects) {
      let depth = 0;
      for (let link: HeapObject | null = object; link; link = link.prototype) this.#require(++depth < MAX_PROTOTYPES);
    }
    this.hooks = this.#decode(snapshot.hooks);
  }

  /** The one object for a built-in such as `Math`, `Math.abs` or `Array.prototype`. */
  builtin(name: string): HeapObject {
    let object = this.#builtins.get(name);
    if (!object) {
      object = Object.assign(new HeapObject("builtin"), { name });
      this.#builtins.set(name, object);
      if (name !== "Object.prototype") object.prototype = this.builtin("Object.prototype");
    }
    return object;
  }

  #require(condition: unknown): asserts condition {
    if (!condition) throw new EntryError(this.#script.damagedSnapshot());
  }

  #decode(encoded: Encoded | undefined): Value {
    if (typeof encoded !== "object" || encoded === null) return encoded;
    if ("special" in encoded) return encoded.special === "undefined" ? undefined : Number(encoded.special);
    this.#require(encoded.ref < this.#objects.length);
    return this.#objects[encoded.ref];
  }

  #operation(declaration: number, name: string, object: HeapObject = new HeapObject("function")): HeapObject {
    const declared = this.#snapshot.declarations[declaration];
    this.#require(declared && operationsOf(declared.kind).includes(name));
    object.callable = { kind: "operation", declaration, name };
    object.prototype = this.builtin("Function.prototype");
    return object;
  }

  #fill(object: HeapObject, node: SnapshotNode, syntax: Syntax): void {
    const { declaration = -1, name } = node;
    if (node.kind === "operation") this.#operation(declaration, name ?? "", object);
    if (node.kind === "handle") {
      const declared = this.#snapshot.declarations[declaration];
      this.#require(declared);
      for (const [key, size] of Object.entries(sizesOf(declared))) object.properties.set(key, size);
      for (const key of operationsOf(declared.kind)) object.properties.set(key, this.#operation(declaration, key));
    }
    if (node.kind === "operation" || node.kind === "handle") return;

    if (node.kind !== "builtin") {
      const prototype = this.#decode(node.prototype);
      object.prototype = prototype instanceof HeapObject ? prototype : null;
      object.name = name;
    }
    for (const [key, value] of node.properties ?? []) object.properties.set(key, this.#decode(value));
    for (const [key, get, set] of node.accessors ?? []) {
      object.properties.set(key, Object.assign(new Accessor(), { get: this.#decode(get), set: this.#decode(set) }));
    }
    if (node.hidden?.length) object.hidden = new Set(node.hidden);
    const elements = (node.elements ?? []).map((element) => this.#decode(element));
    if (node.kind === "array") {
      this.#require(name === undefined || TYPED_ARRAY.test(name));
      if (name) object.prototype = this.builtin("Array.prototype");
      Object.assign(object, { elements, oversized: node.oversized });
      object.properties.set("length", node.oversized ?? elements.length);
    } else if (node.kind === "bound") {
      object.callable = { kind: "bound", parts: elements };
      object.prototype = this.builtin("Function.prototype");
    } else if (node.kind === "function") {
      const definition = syntax.definitions.get(node.node ?? -1);
      this.#require(definition);
      const [captured, home]: Value[] = [this.#decode(node.environment), this.#decode(node.home)];
      this.#require(captured instanceof HeapObject);
      object.callable = {
        kind: "closure",
        node: definition,
        own: this.#script.isOwn(definition.start),
        captured,
        home,
      };
    }
  }
}
