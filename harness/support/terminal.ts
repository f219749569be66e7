/** Control characters, line separators, and the marks that reverse the direction of text. */
const UNSAFE = /[\p{Cc}\p{Bidi_Control}\u2028\u2029]/gu;

function visible(character: string): string {
  if (character === "\n") return "\\n";
  if (character === "\t") return " ";
  const code = character.charCodeAt(0).toString(16);
  return code.length <= 2 ? `\\x${code.padStart(2, "0")}` : `\\u${code.padStart(4, "0")}`;
}

/** Someone's text as one line that neither a terminal nor a CI runner that reads the log will act on. */
export function plainText(text: string): string {
  return text
    .replace(UNSAFE, visible)
    .replace(/^(\s*):(?=:)/, "$1\\:")
    .replaceAll("##[", "##\\[");
}

/** As `plainText`, but keeps the line breaks. */
export function plainLines(text: string): string {
  return text.split("\n").map(plainText).join("\n");
}

/** Follows https://no-color.org and `FORCE_COLOR`; otherwise only a terminal gets colour. */
export function wantsColour(stream: { isTTY?: boolean }, env: NodeJS.ProcessEnv = process.env): boolean {
  if (env.NO_COLOR) return false;
  if (env.FORCE_COLOR) return env.FORCE_COLOR !== "0" && env.FORCE_COLOR !== "false";
  return stream.isTTY === true && env.TERM !== "dumb";
}

export type Style = (text: string) => string;

const style =
  (on: number, off: number): Style =>
  (text) =>
    wantsColour(process.stdout) ? `\x1b[${on}m${text}\x1b[${off}m` : text;

/** Styles for text that goes to stdout. */
export const paint = {
  bold: style(1, 22),
  dim: style(2, 22),
  red: style(31, 39),
  green: style(32, 39),
  yellow: style(33, 39),
};
