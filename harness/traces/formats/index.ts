import { InputError } from "../../support/errors.js";
import { didYouMean } from "../../support/suggest.js";
import { bt9 } from "./bt9.js";
import { cbp1 } from "./cbp1.js";
import { cbp2 } from "./cbp2.js";
import { cbp4 } from "./cbp4.js";
import { cbp2025 } from "./cbp2025.js";
import { champsim, cloudsuite } from "./champsim.js";
import type { Content, Format } from "./format.js";
import { sbbt } from "./sbbt.js";
import { isText } from "./text/encoding.js";
import { parseTextOptions } from "./text/layout.js";
import { textFormat } from "./text/text.js";

const text = textFormat();

/** In the order of recognition: those with a magic number first, then the strictest first. */
const FORMATS: Record<string, Format> = { sbbt, bt9, text, cbp4, champsim, cloudsuite, cbp1, cbp2, cbp2025 };

const ALIASES: Record<string, string> = { csv: "text", cbp5: "bt9", cbpng: "cbp2025", cbp2025ng: "cbp2025" };

/** The format that `--format` names. */
export function formatNamed(option: string): Format {
  const [, word, columns] = /^([^:]*)(?::(.*))?$/s.exec(option.toLowerCase()) as string[];
  const plain = word.replaceAll("-", "");
  const name = Object.hasOwn(ALIASES, plain) ? ALIASES[plain] : plain;
  if (name === "text" && columns !== undefined) return textFormat(parseTextOptions(columns));
  if (Object.hasOwn(FORMATS, name) && columns === undefined) return FORMATS[name];
  const names = Object.keys(FORMATS).sort();
  throw new InputError(
    `There is no format ${JSON.stringify(option)}.${didYouMean(name, names)} The formats are ${names.join(", ")}.`,
  );
}

export function recognise(content: Content): Format | undefined {
  if (content.head.length === 0) return undefined;
  // Any printable text is also a valid run of CBP-2 literals.
  const candidates = isText(content.head) ? [sbbt, bt9, text] : Object.values(FORMATS);
  return candidates.find((format) => format.recognises(content));
}
