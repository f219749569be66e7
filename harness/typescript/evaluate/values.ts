import type { Class, Function as FunctionNode } from "acorn";
import { type Operand, Variable } from "../../compiler/ir.js";

export type Primitive = number | boolean | string | null | undefined;

/** A string built at run time. It can be logged or thrown, and nothing else. */
export const TEXT: unique symbol = Symbol("text");

/** What the compiler knows of a value: a constant, a run-time number or boolean, or a choice among those. */
export type Value = Option | Choice;
export type Option = Primitive | Variable | HeapObject | typeof TEXT;

/** Stands in a choice where the selector never points. */
export const IMPOSSIBLE: unique symbol = Symbol("impossible");
export type Possible<Item> = Item | typeof IMPOSSIBLE;

export class Choice {
  readonly selector: Variable;
  readonly options: readonly Possible<Option>[];

  constructor(selector: Variable, options: readonly Possible<Option>[]) {
    this.selector = selector;
    this.options = options;
  }
}

/** A cell on a path that never created it. */
export const UNBORN: unique symbol = Symbol("unborn");
/** A `let` or `const` whose declaration has not run. */
export const UNINITIALISED: unique symbol = Symbol("uninitialised");
export type Held = Value | typeof UNBORN | typeof UNINITIALISED;

/** A place that per-branch code may write. It exists at compile time only, and for one branch. */
export class Cell {
  held: Held;
  readonly born: number;
  /** Out of scope for good, so not worth merging. */
  dead = false;
  isLength = false;

  constructor(born: number, held: Held = UNBORN) {
    this.born = born;
    this.held = held;
  }
}

export class Accessor {
  get: Value;
  set: Value;
}

/** The variables of one block or call. */
export interface Scope {
  cells: Map<string, Cell>;
  parent?: Scope;
  frame: Frame;
}

/** One inlined call. */
export interface Frame {
  /** The object whose properties are the variables captured during setup, or a choice of such objects. */
  captured: Value;
  /** Whether findings may point into this code: it is the entrant's, not the SDK's or a built-in's. */
  own: boolean;
  home: Value;
  /** In a derived constructor: runs the parent's constructor, then the field initialisers. */
  callSuper?: (args: Value[]) => void;
}

export type Callable =
  | { kind: "closure"; node: FunctionNode | Class; own: boolean; captured: Value; home: Value; scope?: Scope }
  | { kind: "bound"; parts: Value[] }
  | { kind: "operation"; declaration: number; name: string };

/** An object, array or function. Setup's are constant; those made during a branch keep their contents in cells. */
export class HeapObject {
  readonly kind: "object" | "array" | "function" | "builtin" | "handle" | "opaque";
  /** When it was made, on the clock that cells use; 0 for setup's. */
  readonly born: number;
  /** Of a built-in, an opaque value or a typed array's type. */
  name?: string;
  prototype: HeapObject | null = null;
  readonly properties: Map<string, Value | Cell | Accessor> = new Map();
  hidden?: ReadonlySet<string>;
  elements: (Value | Cell)[] = [];
  /** The length of a setup array too long to be read. */
  oversized?: number;
  callable?: Callable;
  /** One of several copies of an object that an earlier trip of a loop made, so it has no identity. */
  summary = false;
  /** The list of statements being compiled when it was made. */
  madeIn?: object;
  /** Has a property on some paths only. */
  extended = false;

  constructor(kind: HeapObject["kind"], born = 0) {
    this.kind = kind;
    this.born = born;
  }
}

export function isPrimitive(value: unknown): value is Primitive {
  return value === null || (typeof value !== "object" && typeof value !== "symbol");
}

export function isNumber(value: unknown): value is Operand {
  return typeof value === "number" || (value instanceof Variable && !value.isBoolean);
}

export function isBoolean(value: unknown): value is boolean | Variable {
  return typeof value === "boolean" || (value instanceof Variable && value.isBoolean);
}

export function operandOf(value: number | boolean | Variable): Operand {
  return typeof value === "boolean" ? Number(value) : value;
}

export function possible<Item>(options: readonly Possible<Item>[]): Item[] {
  return options.filter((option) => option !== IMPOSSIBLE) as Item[];
}

export function optionsOf(value: Value): Option[] {
  return value instanceof Choice ? possible(value.options) : [value];
}

export function contentOf(slot: Value | Cell): Value {
  return slot instanceof Cell ? (slot.held as Value) : slot;
}

/** Declared state, or something that is read as if it were, such as a shift register. */
export function isState(option: Option): boolean {
  return option instanceof HeapObject && (option.kind === "handle" || option.properties.has("get"));
}
