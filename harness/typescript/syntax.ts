import {
  type AnyNode,
  type Class,
  type Comment,
  type Function as FunctionNode,
  Parser,
  type Program as ProgramNode,
} from "acorn";
import { EntryError } from "../support/errors.js";
import type { FindingCode } from "../support/findings.js";
import type { Script } from "./script.js";
import { NO_DYNAMIC_CODE } from "./setup/guest/messages.js";

/** A parsed script. Private names are made unique: `#x` of the class at offset 40 is `x@40`. */
export interface Syntax {
  program: ProgramNode;
  /** Every function and class, by the offset at which it starts. */
  definitions: Map<number, FunctionNode | Class>;
  comments: Comment[];
}

const MAX_DEPTH = 400;
const TOO_DEEP = "Nested too deeply";
/** Every cycle of calls in the parser passes through one of these, and one level of source through up to three. */
const RECURSIVE_RULES = [
  "parseStatement",
  "parseMaybeAssign",
  "parseMaybeUnary",
  "parseExprOp",
  "parseExprAtom",
  "parseBindingAtom",
  "regexp_disjunction",
];

/** Stops well short of the stack's end: a regular expression first used there aborts the whole process. */
class ShallowParser extends Parser {
  declare start: number;
  declare raise: (offset: number, message: string) => never;
  depth = 0;
}

for (const rule of RECURSIVE_RULES) {
  const original = Reflect.get(Parser.prototype, rule);
  Reflect.set(ShallowParser.prototype, rule, function (this: ShallowParser, ...args: unknown[]): unknown {
    if (++this.depth > MAX_DEPTH * 3) this.raise(this.start, TOO_DEEP);
    const result = original.apply(this, args);
    this.depth--;
    return result;
  });
}

export function childrenOf(node: AnyNode): AnyNode[] {
  return Object.values(node)
    .flat()
    .filter((value) => typeof value?.type === "string");
}

export function isFunction(node: AnyNode): node is AnyNode & FunctionNode {
  return /^(FunctionDeclaration|FunctionExpression|ArrowFunctionExpression)$/.test(node.type);
}

export function isClass(node: { type: string }): node is AnyNode & Class {
  return node.type === "ClassDeclaration" || node.type === "ClassExpression";
}

/** The names that a binding pattern declares. */
export function namesIn(pattern: AnyNode | null | undefined): string[] {
  switch (pattern?.type) {
    case "Identifier":
      return [pattern.name];
    case "AssignmentPattern":
      return namesIn(pattern.left);
    case "Property":
      return namesIn(pattern.value);
    case "RestElement":
    case "ArrayPattern":
    case "ObjectPattern":
      return childrenOf(pattern).flatMap(namesIn);
    default:
      return [];
  }
}

/** The code with spaces in place of each comment's text. Setup can read a function's source, and must find no data there. */
export function withBlankComments(code: string, comments: readonly Comment[]): string {
  let [blanked, end] = ["", 0];
  for (const comment of comments) {
    blanked += code.slice(end, comment.start) + code.slice(comment.start, comment.end).replace(/./g, " ");
    end = comment.end;
  }
  return blanked + code.slice(end);
}

export function parseScript(
  script: Pick<Script, "code" | "locate">,
  sourceType: "script" | "module" = "script",
): Syntax {
  const definitions: Syntax["definitions"] = new Map();
  const refuse = (code: FindingCode, message: string, offset: number): never => {
    throw new EntryError({ code, message, ...script.locate(offset) });
  };
  const tooDeep = (offset: number): never =>
    refuse(
      "too-complex",
      `The code nests over ${MAX_DEPTH} levels deep. Split it into statements or functions.`,
      offset,
    );

  function visit(node: AnyNode, depth: number, outer: ReadonlyMap<string, number>): void {
    if (depth > MAX_DEPTH) tooDeep(node.start);
    let owners = outer;
    if (isFunction(node) || isClass(node)) definitions.set(node.start, node);
    if (isClass(node)) {
      const own = node.body.body.flatMap((member) =>
        "key" in member && member.key.type === "PrivateIdentifier" ? [[member.key.name, node.start] as const] : [],
      );
      owners = new Map([...outer, ...own]);
    }
    if (node.type === "PrivateIdentifier") node.name += `@${owners.get(node.name)}`;
    if (node.type === "ImportExpression") {
      refuse("forbidden-import", "Load files with an import statement at the top of the file.", node.start);
    }
    if (node.type === "CallExpression" && node.callee.type === "Identifier" && node.callee.name === "eval") {
      refuse("dynamic-code", NO_DYNAMIC_CODE, node.start);
    }
    for (const child of childrenOf(node)) visit(child, depth + 1, owners);
  }

  let program: ProgramNode;
  const comments: Comment[] = [];
  try {
    program = ShallowParser.parse(script.code, { ecmaVersion: 2022, sourceType, onComment: comments });
  } catch (error) {
    const { message, pos = -1 } = error as Error & { pos?: number };
    if (message.startsWith(TOO_DEEP)) return tooDeep(pos);
    return refuse("syntax", `${message.replace(/ \(\d+:\d+\)$/, "")}. Correct this line.`, pos);
  }
  visit(program, 0, new Map());
  return { program, definitions, comments };
}
