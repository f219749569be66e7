// The shape of code: what is left when names, numbers, comments, types, layout and the order of statements are gone.

import { tokenizer, tokTypes } from "acorn";
import { transform } from "esbuild";
import * as sdk from "../../../sdk/index.js";

/** For each token, the run of tokens that ends in it. */
export type Shape = string[];

const RUN_LENGTH = 8;

/** Nobody can rename these, and they tell most about what a line does. */
const FIXED_NAMES = new Set([
  ...Object.keys(sdk),
  ...Object.getOwnPropertyNames(Math),
  ..."predict update track get set train taken push fold table register counters scratch scratchTable scope".split(" "),
  ..."pc target fallthrough conditional indirect entries bits signed initial".split(" "),
]);
/** Whether a block has braces, and how a variable is declared, are matters of style. */
const STYLE = new Set(["{", "}", "const", "let", "var", "export", "default"]);
const NUMBER_EXPRESSION = /\bn (?:\*\*|<<|[*/+-]) n\b|(?<![\w)\]] )\( n \)|(?<=[(,=:[?] )- n\b/g;

/** esbuild drops types and comments, and writes semicolons, quotes and parentheses in one way. */
async function plainJavaScript(text: string): Promise<string> {
  try {
    return (await transform(text, { loader: "ts", legalComments: "none", logLevel: "silent" })).code;
  } catch {
    return text;
  }
}

function wordsOf(code: string): string[] {
  const words: string[] = [];
  try {
    for (const { type, start, end } of tokenizer(code, { ecmaVersion: "latest", sourceType: "module" })) {
      const text = code.slice(start, end);
      if (STYLE.has(text)) continue;
      const isFixed = FIXED_NAMES.has(text) && (words.at(-1) === "." || text in sdk);
      if (type === tokTypes.name || type === tokTypes.privateId) words.push(isFixed ? text : "v");
      else if (type === tokTypes.num) words.push("n");
      else if (type === tokTypes.string || type === tokTypes.template) words.push("s");
      else words.push(text);
    }
  } catch {
    // Code that cannot be read to its end is compared as far as it goes.
  }
  return words;
}

/** A size is one number, whether it is written as `16384`, `2 ** 14` or `(1 << 14)`. */
function withPlainNumbers(statement: string): string {
  let shorter = statement;
  for (let round = 0; round < 8; round++) shorter = shorter.replace(NUMBER_EXPRESSION, "n");
  return shorter;
}

/** No run crosses the end of a statement, so moving statements or functions about changes little. */
export async function shapeOf(text: string): Promise<Shape> {
  const statements = wordsOf(await plainJavaScript(text))
    .join(" ")
    .split(/ ?; ?/);
  return statements
    .filter((statement) => statement && !statement.startsWith("import "))
    .flatMap((statement) => {
      const words = withPlainNumbers(statement).split(" ");
      return words.map((_, i) => words.slice(Math.max(0, i + 1 - RUN_LENGTH), i + 1).join(" "));
    });
}
