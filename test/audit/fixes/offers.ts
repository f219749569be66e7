import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { parse } from "acorn";
import { full } from "acorn-walk";
import { transformSync } from "esbuild";
import { root } from "../../support/environment.js";

const FOLDERS = ["typescript", "audit", "sdk", "program", "entries"];
const SENTENCE = /[A-Za-z`] [a-z`].*[.?]( |$)|^[A-Z][a-z]+ .*`/;
/** Backticks around anything but a command, a declaration, or a call. */
const CODE = /`|\bstate\.\w|\b[a-z]\w*\((?!\0\))/;

/** The strings in a file, each as the pieces between its `${…}`. */
function stringsIn(path: string): string[][] {
  const strings: string[][] = [];
  const { code } = transformSync(readFileSync(path, "utf8"), { loader: "ts" });
  full(parse(code, { ecmaVersion: "latest", sourceType: "module" }), (node) => {
    if (node.type === "Literal" && typeof node.value === "string") strings.push([node.value]);
    if (node.type === "TemplateLiteral") strings.push(node.quasis.map(({ value }) => value.cooked));
  });
  return strings;
}

export function offersCode(pieces: string[]): boolean {
  const text = pieces.join("\0").replace(/`cbp [^`]*`/g, "");
  return !text.includes("\n") && SENTENCE.test(text) && CODE.test(text);
}

/** Every sentence in the front end and the audit that shows code. */
export function offersInSource(): string[][] {
  return FOLDERS.flatMap((folder) =>
    readdirSync(join(root, "harness", folder), { recursive: true, encoding: "utf8" })
      .filter((name) => name.endsWith(".ts"))
      .flatMap((name) => stringsIn(join(root, "harness", folder, name)).filter(offersCode)),
  );
}
