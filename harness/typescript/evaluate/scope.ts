import type { AnyNode } from "acorn";
import { childrenOf, isFunction, namesIn } from "../syntax.js";
import { fixForUnknownName } from "../unknown-name.js";
import type { Context } from "./context.js";
import type { SourcePosition } from "./flow.js";
import { registerFor, reportUndeclared } from "./refusals.js";
import {
  type Cell,
  type Frame,
  HeapObject,
  optionsOf,
  type Scope,
  UNBORN,
  UNINITIALISED,
  type Value,
} from "./values.js";

export function findCell(start: Scope, name: string): Cell | undefined {
  for (let scope: Scope | undefined = start; scope; scope = scope.parent) {
    const cell = scope.cells.get(name);
    if (cell) return cell;
  }
  return undefined;
}

export function isDefined(scope: Scope, name: string): boolean {
  const captures = (option: unknown): boolean => option instanceof HeapObject && option.properties.has(name);
  return name === "undefined" || findCell(scope, name) !== undefined || optionsOf(scope.frame.captured).every(captures);
}

function writtenName({ script, flow }: Context, name: string): string {
  const original = script.nameAt(flow.at);
  return original && name.startsWith(original) ? original : name;
}

function checkInitialised(context: Context, cell: Cell, name: string): void {
  if (cell.held !== UNINITIALISED && cell.held !== UNBORN) return;
  context.flow.refuse(
    "undefined-name",
    `"${writtenName(context, name)}" may be used before its declaration. Declare it earlier.`,
  );
}

export function readVariable(context: Context, scope: Scope, name: string): Value {
  const cell = findCell(scope, name);
  if (cell) {
    checkInitialised(context, cell, name);
    return cell.held as Value;
  }
  if (name === "undefined") return undefined;
  // The built-ins that are written in JavaScript capture nothing, and name other built-ins directly.
  if (scope.frame.captured === undefined) return context.heap.builtin(name);
  if (isDefined(scope, name)) return context.get(scope.frame.captured, name);

  return context.flow.refuse("undefined-name", `"${name}" is not defined. ${fixForUnknownName(name)}`);
}

export function writeVariable(context: Context, scope: Scope, name: string, value: Value): void {
  const cell = findCell(scope, name);
  if (cell) {
    checkInitialised(context, cell, name);
    context.flow.write(cell, value);
  } else if (context.strays) context.strays.change(context.flow, name);
  else {
    const written = writtenName(context, name);
    reportUndeclared(context.flow, `"${written}", a variable from outside the hook`, registerFor(written));
  }
}

export function declare({ flow }: Context, scope: Scope, name: string, held: Value | typeof UNINITIALISED): void {
  const cell = scope.cells.get(name);
  if (cell) flow.write(cell, held);
  else scope.cells.set(name, flow.cell(held));
}

/** Runs `compile` in a new scope, whose cells die with it unless a closure may have kept them. */
export function withScope<Result>(
  context: Context,
  parent: Scope | undefined,
  frame: Frame,
  compile: (scope: Scope) => Result,
): Result {
  const scope: Scope = { cells: new Map(), parent, frame };
  const { closuresMade } = context;
  try {
    return compile(scope);
  } finally {
    if (context.closuresMade === closuresMade) for (const cell of scope.cells.values()) cell.dead = true;
  }
}

const hoisted = new WeakMap<AnyNode, string[]>();

/** The names that `var` declares anywhere in a function's body. */
export function varNames(node: AnyNode): string[] {
  if (isFunction(node) || /Expression|^Class/.test(node.type)) return [];
  let names = hoisted.get(node);
  if (!names) {
    const isVar = node.type === "VariableDeclaration" && node.kind === "var";
    names = isVar ? node.declarations.flatMap(({ id }) => namesIn(id)) : childrenOf(node).flatMap(varNames);
    hoisted.set(node, names);
  }
  return names;
}

export function authorOf({ frame }: Scope): SourcePosition["author"] {
  return frame.own ? "entrant" : frame.captured === undefined ? "built-in" : "sdk";
}
