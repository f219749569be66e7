import { readFileSync } from "node:fs";
import { posix } from "node:path";
import { formatCount } from "../support/numbers.js";
import { decodeText } from "../support/text.js";
import { refuse } from "./entry.js";
import type { FileLookup } from "./files.js";

export const CODE_FILE = /\.[cm]?[jt]s$/;
const EXTENSIONS = [".ts", ".js", ".mts", ".mjs", ".json"];

/** A relative path after `from`, `import` or `require`, with at most a short comment between. */
const IMPORT = /\b(?:from|import|require)[\s(]{0,200}(?:\/[*/][^\n"']{0,200}\s{0,200})?["'`](\.[^"'`\n]{0,1000})["'`]/g;

/** The bundler enforces the exact limit. Reading stops at this multiple, which allows for UTF-16 and unused imports. */
const READ_MARGIN = 5;

function candidates(importer: string, specifier: string): string[] {
  const path = posix.join(posix.dirname(importer), specifier).replace(/\/$/, "");
  if (path === ".." || path.startsWith("../")) return [];
  return [
    path,
    path.replace(/js$/, "ts"),
    ...EXTENSIONS.flatMap((extension) => [path + extension, posix.join(path, `index${extension}`)]),
  ].filter((name) => CODE_FILE.test(name) || name.endsWith(".json"));
}

/**
 * Reads `main` and every file that it may import, so that notes and drafts stay out of the digest. The search is
 * generous and needs no parser: a file too many is harmless, and the bundler can see no file that was left out.
 */
export function readImported(main: string, lookUp: FileLookup, sourceBytes: number): Map<string, string> {
  const files = new Map<string, string>();
  const wanted = new Set([main]);
  let bytes = 0;
  for (const name of wanted) {
    const file = lookUp(name);
    if (!file) continue;
    bytes += file.size;
    if (bytes > sourceBytes * READ_MARGIN) {
      const message = `With ${name} the source has ${formatCount(bytes)} bytes, and the limit is ${formatCount(sourceBytes)}. Shorten it; setup can compute tables.`;
      refuse("source-too-large", name, message);
    }
    const text = decodeText(readFileSync(file.path));
    files.set(name, text);
    for (const [, specifier] of text.matchAll(IMPORT)) {
      for (const candidate of candidates(name, specifier)) wanted.add(candidate);
    }
  }
  return files;
}
