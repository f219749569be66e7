import { plainLines } from "../../support/terminal.js";

export function print(text: string): void {
  process.stdout.write(`${text}\n`);
}

/** Escapes what JSON lets through but a terminal or a CI runner would act on. */
export function printJson(value: unknown): void {
  const escaped = (character: string): string => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
  print(JSON.stringify(value, null, 2).replace(/[\x7f-\x9f\u2028\u2029\p{Bidi_Control}]|#(?=#\[)/gu, escaped));
}

/** For what is not the command's result, and so goes to stderr. */
export function say(text: string): void {
  process.stderr.write(`${plainLines(text)}\n`);
}
