import { InputError } from "../../support/errors.js";
import { didYouMean } from "../../support/suggest.js";
import { branchnet } from "./branchnet.js";
import { bt9 } from "./bt9.js";
import { cbp1 } from "./cbp1.js";
import { cbp2 } from "./cbp2.js";
import { cbp4 } from "./cbp4.js";
import { cbp2025 } from "./cbp2025.js";
import { champsimFormat } from "./champsim.js";
import type { Content, Format } from "./format.js";
import { gatech } from "./gatech.js";
import { sbbt } from "./sbbt.js";
import { isText } from "./text/encoding.js";
import { parseTextOptions } from "./text/layout.js";
import { textFormat } from "./text/text.js";

const text = textFormat();
const [champsim, cloudsuite] = [champsimFormat("champsim"), champsimFormat("cloudsuite")];

/** In the order of recognition: those with a magic number first, then the strictest first. */
const FORMATS: Record<string, Format> = {
  sbbt,
  bt9,
  text,
  gatech,
  branchnet,
  cbp4,
  champsim,
  cloudsuite,
  cbp1,
  cbp2,
  cbp2025,
};

const ALIASES: Record<string, string> = {
  csv: "text",
  cbp5: "bt9",
  cbpng: "cbp2025",
  cbp2025ng: "cbp2025",
  ptr: "gatech",
};

/** The format that `--format` names. */
export function formatNamed(option: string): Format {
  const [, word, columns] = /^([^:]*)(?::(.*))?$/s.exec(option.toLowerCase()) as string[];
  const plain = word.replaceAll("-", "");
  const name = Object.hasOwn(ALIASES, plain) ? ALIASES[plain] : plain;
  if (name === "text" && columns !== undefined) return textFormat(parseTextOptions(columns));
  if ((name === "champsim" || name === "cloudsuite") && columns !== undefined) {
    if (columns === "other-conditional") return champsimFormat(name, { otherIsConditional: true });
    throw new InputError(
      `--format ${name}:… does not know ${JSON.stringify(columns)}. It takes only other-conditional.`,
    );
  }
  if (Object.hasOwn(FORMATS, name) && columns === undefined) return FORMATS[name];
  const names = Object.keys(FORMATS).sort();
  throw new InputError(
    `There is no format ${JSON.stringify(option)}.${didYouMean(name, names)} The formats are ${names.join(", ")}.`,
  );
}

/** The name of the content's format, as `--format` takes it. */
export function recognise(content: Content): string | undefined {
  if (content.head.length === 0) return undefined;
  // Any printable text is also a valid run of CBP-2 literals.
  const candidates = isText(content.head) ? ["sbbt", "bt9", "text"] : Object.keys(FORMATS);
  return candidates.find((name) => FORMATS[name].recognises(content));
}
