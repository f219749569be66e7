import type { Statement } from "../../compiler/ir.js";
import { Variable } from "../../compiler/ir.js";
import { liveItems } from "../../compiler/optimise/dead-code.js";
import type { Flow } from "./flow.js";
import type { Option, Value } from "./values.js";
import { HeapObject, optionsOf } from "./values.js";

/** Stands for every element of an array. */
const ELEMENTS = "[]";

/**
 * Plain variables that a hook changes, such as a count that is only logged. `--debug` can run them, and allows them
 * if they read as unknown numbers that neither state nor the prediction turns out to depend on.
 */
export class Strays {
  /** Where each is first changed. */
  readonly changes = new Map<string, number>();
  readonly #arrays = new Set<HeapObject>();
  #reads: Variable[] = [];
  #learnt = false;

  /** Starts a pass over the hooks, and says whether the last one found a stray that its earlier reads did not know of. */
  nextPass(): boolean {
    const learnt = this.#learnt;
    this.#learnt = false;
    if (learnt) this.#reads = [];
    return learnt;
  }

  change({ at }: Flow, key: string | Variable, holder?: HeapObject): void {
    const array = holder?.kind === "array" ? holder : undefined;
    const name = array || typeof key !== "string" ? ELEMENTS : key;
    this.#learnt ||= array ? !this.#arrays.has(array) : !this.changes.has(name);
    if (array) this.#arrays.add(array);
    if (!this.changes.has(name)) this.changes.set(name, at);
  }

  /** An unknown number, if this reads a stray. A name is taken to be one on every object of setup's. */
  read(flow: Flow, holder: Value, key: Value): Variable | undefined {
    const isStray = (option: Option): boolean =>
      option instanceof HeapObject &&
      option.born === 0 &&
      (option.kind === "array"
        ? this.#arrays.has(option) && (typeof key !== "string" || /^\d+$/.test(key))
        : typeof key === "string" && this.changes.has(key));
    if (!optionsOf(holder).some(isStray)) return undefined;
    const target = new Variable();
    flow.emit({ kind: "input", target, input: "pc" });
    this.#reads.push(target);
    return target;
  }

  matterIn(step: Statement[]): boolean {
    const live = liveItems(step);
    return this.#reads.some((variable) => live.has(variable));
  }
}
