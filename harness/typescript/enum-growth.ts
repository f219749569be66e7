import { tokenizer, tokTypes } from "acorn";
import type { EntrySource } from "../entries/source.js";

/** The bundler works out an enum's strings itself, with no limit, and each `a + a` doubles one. */
const MOST_JOINS = 4;

/** How often the enums of a file join a named value to something, and whether any of them holds a string. */
function enumJoins(text: string): { joins: number; hasString: boolean } {
  const found = { joins: 0, hasString: false };
  let [isEnum, depth, previous, end] = [false, 0, tokTypes.eof, 0];
  try {
    for (const token of tokenizer(text, { ecmaVersion: "latest" })) {
      const { type } = token;
      isEnum ||= type === tokTypes.name && previous !== tokTypes.dot && text.slice(token.start, token.end) === "enum";
      if (isEnum) {
        if (type === tokTypes.braceL || type === tokTypes.dollarBraceL) depth++;
        if (type === tokTypes.braceR && --depth <= 0) [isEnum, depth] = [false, 0];
        found.hasString ||= depth > 0 && (type === tokTypes.string || type === tokTypes.backQuote);
        if (depth > 0 && (previous === tokTypes.plusMin || previous === tokTypes.dollarBraceL) && type !== tokTypes.num)
          found.joins++;
      }
      [previous, end] = [type, token.end];
    }
  } catch {
    // What cannot be read is taken at its worst.
    const rest = isEnum ? text.slice(end) : (/\benum\b.*/s.exec(text.slice(end))?.[0] ?? "");
    return { joins: found.joins + rest.split(/\+|\$\{/).length - 1, hasString: found.hasString || /["'`]/.test(rest) };
  }
  return found;
}

/** The first file of an entry whose enums could grow into strings of any length, if there is one. */
export function fileWithGrowingEnum({ files }: EntrySource): string | undefined {
  const counts = [...files]
    .filter(([name, text]) => name.endsWith("ts") && text.includes("enum"))
    .map(([name, text]) => ({ name, ...enumJoins(text) }));
  const joins = counts.reduce((sum, count) => sum + count.joins, 0);
  return joins > MOST_JOINS && counts.some(({ hasString }) => hasString)
    ? counts.find((count) => count.joins > 0)?.name
    : undefined;
}
