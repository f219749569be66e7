import { createRequire } from "node:module";
import type { JSONVisitor, Node } from "jsonc-parser";

export interface Position {
  line: number;
  column: number;
}

export interface JsonProblem extends Position {
  message: string;
}

export interface JsonText {
  value: unknown;
  /** Where the value at `path` stands, or else the nearest value that holds it. */
  locate(path: readonly PropertyKey[]): Position;
}

const MAX_DEPTH = 64;

const SYNTAX_FIXES: Record<string, string> = {
  CommaExpected: "A comma is missing before this.",
  ColonExpected: "A colon is missing after the key.",
  ValueExpected: "A value is missing here.",
  PropertyNameExpected: "A key in double quotes belongs here.",
  CloseBraceExpected: "A closing } is missing.",
  CloseBracketExpected: "A closing ] is missing.",
  EndOfFileExpected: "There is more text after the closing }. Remove it.",
  UnexpectedEndOfString: 'This text has no closing " on its line. Write a line break as \\n.',
  UnexpectedEndOfComment: "This comment has no closing */.",
  InvalidEscapeCharacter: "This text has a lone backslash. Write \\\\, or / in a path.",
  InvalidCharacter: "This text holds a tab or another control character. Write a tab as \\t.",
  InvalidSymbol: 'This is not JSON. Put keys and text in straight double quotes ("), and write numbers in digits.',
};

// `require` skips the export scan that importing a CommonJS package costs at every start.
const jsonc = createRequire(import.meta.url)("jsonc-parser") as typeof import("jsonc-parser");

function positionAt(text: string, offset: number): Position {
  const lines = text.slice(0, offset).split(/\r\n|\r|\n/);
  return { line: lines.length, column: lines[lines.length - 1].length + 1 };
}

function encodingOf(bytes: Uint8Array): string {
  // JSON starts with an ASCII character, so UTF-16 shows even without its byte-order mark.
  if ((bytes[0] === 0xff && bytes[1] === 0xfe) || (bytes[0] !== 0 && bytes[1] === 0)) return "utf-16le";
  if ((bytes[0] === 0xfe && bytes[1] === 0xff) || (bytes[0] === 0 && bytes[1] > 0)) return "utf-16be";
  return "utf-8";
}

export function decodeJson(content: Uint8Array | string): string | JsonProblem {
  if (typeof content === "string") return content.replace(/^\uFEFF+/, "");
  const encoding = encodingOf(content);
  try {
    return decodeJson(new TextDecoder(encoding, { fatal: true }).decode(content));
  } catch {
    const text = new TextDecoder(encoding).decode(content);
    const message = "The file is in neither UTF-8 nor UTF-16, so this letter is ambiguous. Save it as UTF-8.";
    return { message, ...positionAt(text, text.indexOf("\uFFFD")) };
  }
}

/** Stops at the first fault: the parser recurses, and would read on through any depth of nesting. */
function firstFault(text: string): { message: string; offset: number } | undefined {
  let fault: { message: string; offset: number } | undefined;
  const stop = (message: string, offset: number): never => {
    fault = { message, offset };
    throw new Error(message);
  };
  let depth = 0;
  const enter = (offset: number): void => {
    if (++depth > MAX_DEPTH) stop(`Values are nested over ${MAX_DEPTH} deep. Flatten them.`, offset);
  };
  const leave = (): void => void depth--;
  const visitor: JSONVisitor = {
    onObjectBegin: enter,
    onArrayBegin: enter,
    onObjectEnd: leave,
    onArrayEnd: leave,
    onError: (code, offset) =>
      stop(SYNTAX_FIXES[jsonc.printParseErrorCode(code)] ?? SYNTAX_FIXES.InvalidSymbol, offset),
  };
  try {
    jsonc.visit(text, visitor, { allowTrailingComma: true });
  } catch (error) {
    if (!fault) throw error;
  }
  return fault;
}

function repeatedKey(node: Node): Node | undefined {
  const seen = new Set<string>();
  for (const child of node.children ?? []) {
    if (child.type === "property" && child.children) {
      if (seen.has(child.children[0].value)) return child.children[0];
      seen.add(child.children[0].value);
    }
    const inner = repeatedKey(child);
    if (inner) return inner;
  }
  return undefined;
}

function toValue(node: Node): unknown {
  const children = node.children ?? [];
  if (node.type === "array") return children.map(toValue);
  if (node.type !== "object") return node.value;
  return Object.fromEntries(children.map(({ children: pair = [] }) => [pair[0].value, toValue(pair[1])]));
}

export function parseJsonText(text: string): JsonText | JsonProblem {
  const problem = (message: string, offset: number): JsonProblem => ({ message, ...positionAt(text, offset) });
  if (!text.trim()) return problem("The file is empty.", 0);
  const fault = firstFault(text);
  if (fault) return problem(fault.message, fault.offset);
  const tree = jsonc.parseTree(text, [], { allowTrailingComma: true }) as Node;
  const repeated = repeatedKey(tree);
  if (repeated) return problem(`The key ${JSON.stringify(repeated.value)} stands twice. Keep one.`, repeated.offset);

  const locate = (path: readonly PropertyKey[]): Position => {
    const node = jsonc.findNodeAtLocation(tree, path as (string | number)[]);
    if (!node) return locate(path.slice(0, -1));
    return positionAt(text, (node.parent?.type === "property" ? node.parent : node).offset);
  };
  return { value: toValue(tree), locate };
}
