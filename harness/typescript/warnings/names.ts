import type { AnyNode } from "acorn";
import { childrenOf, type Syntax } from "../syntax.js";

/** The name that an expression ends in: `last` for `last` and for `this.last`. */
export function lastName(node: AnyNode | null | undefined): string | undefined {
  if (node?.type === "MemberExpression" && !node.computed) return lastName(node.property);
  return node?.type === "Identifier" || node?.type === "PrivateIdentifier" ? node.name : undefined;
}

/** A name without the number that the bundler adds to tell two of them apart. */
export const plainName = (name: string): string => name.replace(/\d+$/, "");

export function forEachNode(node: AnyNode, visit: (node: AnyNode) => void): void {
  visit(node);
  for (const child of childrenOf(node)) forEachNode(child, visit);
}

const indexes = new WeakMap<Syntax, Map<string, AnyNode[]>>();

/** Everything that the script assigns to a variable or property of this name. */
export function valuesNamed(syntax: Syntax, name: string): AnyNode[] {
  let index = indexes.get(syntax);
  if (!index) {
    const found = new Map<string, AnyNode[]>();
    const add = (target: AnyNode | null | undefined, value: AnyNode | null | undefined): void => {
      const key = lastName(target);
      if (key && value && lastName(value) !== key) found.set(key, [...(found.get(key) ?? []), value]);
    };
    forEachNode(syntax.program, (node) => {
      if (node.type === "VariableDeclarator") add(node.id, node.init);
      if (node.type === "FunctionDeclaration") add(node.id, node);
      if (node.type === "AssignmentExpression" || node.type === "AssignmentPattern") add(node.left, node.right);
      if (node.type === "Property" || node.type === "PropertyDefinition") add(node.key, node.value);
    });
    index = found;
    indexes.set(syntax, index);
  }
  return index.get(name) ?? [];
}
