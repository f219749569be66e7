import { operationsOf, sizesOf } from "../../sandbox/guest/state.js";
import type { Script } from "../../sandbox/script.js";
import type { Encoded, Snapshot, SnapshotNode } from "../../sandbox/snapshot.js";
import type { Syntax } from "../../sandbox/syntax.js";
import { EntryError } from "../../support/errors.js";
import { Accessor, Thing, type Value } from "./values.js";

const MAX_PROTOTYPES = 100;
export const TYPED_ARRAY = /^(Int(8|16|32)|Uint(8|8Clamped|16|32)|Float(32|64))Array$/;

/** What setup built, as constants. Nothing in the snapshot is trusted: a reference that leads nowhere refuses the entry. */
export class Heap {
  readonly hooks: Value;
  readonly #builtins = new Map<string, Thing>();
  readonly #things: Thing[];
  readonly #snapshot: Snapshot;
  readonly #script: Script;

  constructor(snapshot: Snapshot, script: Script, syntax: Syntax) {
    this.#snapshot = snapshot;
    this.#script = script;
    this.#things = snapshot.nodes.map(({ kind, name = "" }) => {
      if (kind === "builtin") return this.builtin(name);
      return new Thing(kind === "bound" || kind === "operation" ? "function" : kind);
    });
    snapshot.nodes.forEach((node, position) => {
      this.#fill(this.#things[position], node, syntax);
    });
    for (const thing of this.#things) {
      let depth = 0;
      for (let link: Thing | null = thing; link; link = link.prototype) this.#require(++depth < MAX_PROTOTYPES);
    }
    this.hooks = this.#decode(snapshot.hooks);
  }

  /** The one object for a built-in such as `Math`, `Math.abs` or `Array.prototype`. */
  builtin(name: string): Thing {
    let thing = this.#builtins.get(name);
    if (!thing) {
      thing = Object.assign(new Thing("builtin"), { name });
      this.#builtins.set(name, thing);
      if (name !== "Object.prototype") thing.prototype = this.builtin("Object.prototype");
    }
    return thing;
  }

  #require(condition: unknown): asserts condition {
    if (!condition) throw new EntryError(this.#script.damagedSnapshot());
  }

  #decode(encoded: Encoded | undefined): Value {
    if (typeof encoded !== "object" || encoded === null) return encoded;
    if ("special" in encoded) return encoded.special === "undefined" ? undefined : Number(encoded.special);
    this.#require(encoded.ref < this.#things.length);
    return this.#things[encoded.ref];
  }

  #operation(declaration: number, name: string, thing: Thing = new Thing("function")): Thing {
    const declared = this.#snapshot.declarations[declaration];
    this.#require(declared && operationsOf(declared.kind).includes(name));
    thing.callable = { kind: "operation", declaration, name };
    thing.prototype = this.builtin("Function.prototype");
    return thing;
  }

  #fill(thing: Thing, node: SnapshotNode, syntax: Syntax): void {
    const { declaration = -1, name } = node;
    if (node.kind === "operation") this.#operation(declaration, name ?? "", thing);
    if (node.kind === "handle") {
      const declared = this.#snapshot.declarations[declaration];
      this.#require(declared);
      for (const [key, size] of Object.entries(sizesOf(declared))) thing.properties.set(key, size);
      for (const key of operationsOf(declared.kind)) thing.properties.set(key, this.#operation(declaration, key));
    }
    if (node.kind === "operation" || node.kind === "handle") return;

    if (node.kind !== "builtin") {
      const prototype = this.#decode(node.prototype);
      thing.prototype = prototype instanceof Thing ? prototype : null;
      thing.name = name;
    }
    for (const [key, value] of node.properties ?? []) thing.properties.set(key, this.#decode(value));
    for (const [key, get, set] of node.accessors ?? []) {
      thing.properties.set(key, Object.assign(new Accessor(), { get: this.#decode(get), set: this.#decode(set) }));
    }
    if (node.hidden?.length) thing.hidden = new Set(node.hidden);
    const elements = (node.elements ?? []).map((element) => this.#decode(element));
    if (node.kind === "array") {
      this.#require(name === undefined || TYPED_ARRAY.test(name));
      if (name) thing.prototype = this.builtin("Array.prototype");
      Object.assign(thing, { elements, oversized: node.oversized });
      thing.properties.set("length", node.oversized ?? elements.length);
    } else if (node.kind === "bound") {
      thing.callable = { kind: "bound", parts: elements };
      thing.prototype = this.builtin("Function.prototype");
    } else if (node.kind === "function") {
      const definition = syntax.definitions.get(node.node ?? -1);
      this.#require(definition);
      const [captured, home]: Value[] = [this.#decode(node.environment), this.#decode(node.home)];
      this.#require(captured instanceof Thing);
      thing.callable = { kind: "closure", node: definition, own: this.#script.isOwn(definition.start), captured, home };
    }
  }
}
