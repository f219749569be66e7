import type { AnyNode } from "acorn";
import type { Script } from "../script.js";
import { childrenOf, isFunction, type Syntax } from "../syntax.js";
import type { Allowance } from "./allowance.js";
import { addTo } from "./groups.js";

/** The name that an expression ends in: `last` for `last` and for `this.last`. */
export function lastName(node: AnyNode | null | undefined): string | undefined {
  if (node?.type === "MemberExpression" && !node.computed) return lastName(node.property);
  return node?.type === "Identifier" || node?.type === "PrivateIdentifier" ? node.name : undefined;
}

/** A name without the number that is added to tell two of them apart. */
export const plainName = (name: string): string => name.replace(/@?\d{1,9}$/, "");

export function isNothing(node: AnyNode): boolean {
  return (
    (node.type === "Literal" && node.raw === "null") || (node.type === "UnaryExpression" && node.operator === "void")
  );
}

interface Index {
  parents: Map<AnyNode, AnyNode>;
  uses: Map<string, AnyNode[]>;
  values: Map<string, AnyNode[]>;
}

function indexOf({ program }: Syntax): Index {
  const index: Index = { parents: new Map(), uses: new Map(), values: new Map() };
  const assign = (target: AnyNode | null | undefined, value: AnyNode | null | undefined): void => {
    const name = lastName(target);
    if (name && value && lastName(value) !== name) addTo(index.values, name, value);
  };
  const visit = (node: AnyNode): void => {
    if (node.type === "Identifier" || node.type === "PrivateIdentifier") addTo(index.uses, node.name, node);
    else if (node.type === "VariableDeclarator") assign(node.id, node.init);
    else if (node.type === "FunctionDeclaration") assign(node.id, node);
    else if (node.type === "AssignmentExpression" || node.type === "AssignmentPattern") assign(node.left, node.right);
    else if ("key" in node) assign(node.key, node.value);
    for (const child of childrenOf(node)) {
      index.parents.set(child, node);
      visit(child);
    }
  };
  visit(program);
  return index;
}

/** How the script uses its names, which tells what its author expected. Most entries never need it worked out. */
export class Outline {
  readonly #script: Script;
  readonly #syntax: Syntax;
  readonly #allowance: Allowance;
  #known: Index | undefined;
  #optionalNames: Set<string> | undefined;

  constructor(script: Script, syntax: Syntax, allowance: Allowance) {
    this.#script = script;
    this.#syntax = syntax;
    this.#allowance = allowance;
  }

  get #index(): Index {
    this.#known ??= indexOf(this.#syntax);
    return this.#known;
  }

  nodes(): Iterable<AnyNode> {
    return this.#index.parents.keys();
  }

  names(): Iterable<string> {
    return this.#index.uses.keys();
  }

  parentOf(node: AnyNode): AnyNode {
    return this.#index.parents.get(node) ?? node;
  }

  /** What surrounds a node, from the inside out, up to and with its function. */
  around(node: AnyNode): AnyNode[] {
    const found: AnyNode[] = [];
    for (let at = this.#index.parents.get(node); at; at = isFunction(at) ? undefined : this.#index.parents.get(at)) {
      found.push(at);
    }
    return this.#allowance.pay(found);
  }

  /** Everything that is assigned to a variable or property of this name. */
  valuesOf(name: string): readonly AnyNode[] {
    return this.#allowance.pay(this.#index.values.get(name) ?? []);
  }

  /** The expressions that end in this name: `last` and `this.last`. */
  usesOf(name: string, within: AnyNode = this.#syntax.program): AnyNode[] {
    return this.#allowance
      .pay(this.#index.uses.get(name) ?? [])
      .filter(({ start, end }) => start >= within.start && end <= within.end)
      .map((use) => {
        const parent = this.parentOf(use);
        return parent.type === "MemberExpression" && parent.property === use && !parent.computed ? parent : use;
      });
  }

  /** Whether this use is written to cope with undefined, as `x ?? 0` and `x === undefined` are. */
  expectsNothing(use: AnyNode): boolean {
    const parent = this.parentOf(use);
    switch (parent.type) {
      case "LogicalExpression":
        return (
          parent.left === use && (parent.operator === "??" || (parent.operator === "||" && !this.isTested(parent)))
        );
      case "AssignmentExpression":
        return parent.left === use && /^(\?\?|\|\|)=$/.test(parent.operator);
      case "BinaryExpression":
        return isNothing(parent.left) || isNothing(parent.right);
      case "UnaryExpression":
        return parent.operator === "typeof";
      case "ChainExpression":
        return this.expectsNothing(parent);
      default:
        return parent.type === "AssignmentPattern" ? parent.left === use : "optional" in parent && parent.optional;
    }
  }

  isTested(use: AnyNode): boolean {
    const parent = this.parentOf(use);
    if (parent.type === "UnaryExpression") return parent.operator === "!";
    if (parent.type === "LogicalExpression") return parent.left === use || this.isTested(parent);
    return "test" in parent && parent.test === use;
  }

  /** Whether a type in the entrant's files has this name with a `?`. Bundling has taken the types out of the script. */
  isTypedOptional(name: string): boolean {
    this.#optionalNames ??= new Set(this.#script.matches(/(?<![\w$])[\w$]+(?=\s*\?\s*[:,)])/g));
    return this.#optionalNames.has(name) || this.#optionalNames.has(plainName(name));
  }
}
