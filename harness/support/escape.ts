import { createHash } from "node:crypto";

// Controls, line separators, and the marks that reorder the text around them.
const UNPRINTABLE = /[\p{Cc}\p{Zl}\p{Zp}\u061c\u200e\u200f\u202a-\u202e\u2066-\u2069]/gu;

/** Anybody's text as one line: breaks become spaces, and other controls a visible mark. */
export function oneLine(text: string): string {
  return text.replace(/[\t\n\r\u2028\u2029]+/g, " ").replace(UNPRINTABLE, "\ufffd");
}

/** At most `length` characters, none of them cut in half. */
export function shortened(text: string, length: number): string {
  const characters = [...text.slice(0, 2 * length + 1)];
  return characters.length > length ? `${characters.slice(0, length - 1).join("")}…` : text;
}

/** Safe in an element or a quoted attribute. Keeps line breaks. */
export function escapeHtml(text: string): string {
  return text
    .replace(UNPRINTABLE, (mark) => ("\t\n\r".includes(mark) ? mark : "\ufffd"))
    .replace(/[&<>"']/g, (mark) => `&#${mark.charCodeAt(0)};`);
}

/**
 * One line of GitHub Markdown, also inside a table cell, that shows `text` and does nothing else. GitHub finds
 * mentions, issue numbers, emoji and addresses after it undoes escapes, so a word joiner splits those.
 */
export function escapeMarkdown(text: string): string {
  return oneLine(text)
    .trim()
    .replace(/[\\`*_[\]|~$#]/g, "\\$&")
    .replace(/^[-+=]|(?<=^\d+)[.)](?= |$)/, "\\$&")
    .replace(/[&<>]/g, (mark) => ({ "&": "&amp;", "<": "&lt;", ">": "&gt;" })[mark] as string)
    .replace(/@|#(?=\d)|(?<!\w):(?=\d)|:(?=[^\s\d])|www(?=\.)|GH-(?=\d)/gi, "$&\u2060");
}

export type CsvValue = string | number | boolean | null | undefined;

/** One field. Text that a spreadsheet would run as a formula gets the apostrophe that marks it as text. */
export function csvField(value: CsvValue): string {
  if (typeof value !== "string") return String(value ?? "");
  const text = oneLine(value).replace(/^(?=\s*[=+\-@＝＋－＠])/, "'");
  // Some locales split fields at semicolons, even inside quotes that do not start their field.
  const inert = text.replace(/;(?=[\s"]*[=+\-@＝＋－＠])/g, ";'");
  return /[",;]/.test(inert) ? `"${inert.replaceAll('"', '""')}"` : inert;
}

/** RFC 4180, with the byte-order mark without which Excel misreads names beyond ASCII. */
export function formatCsv(rows: readonly (readonly CsvValue[])[]): string {
  const text = rows.map((row) => `${row.map(csvField).join(",")}\r\n`).join("");
  return /[^\0-\x7f]/.test(text) ? `\uFEFF${text}` : text;
}

/** A name that is the same file on every file system and needs no escape in a URL. Plain ids stay as they are. */
export function fileName(id: string): string {
  const reservedOnWindows = /^(con|prn|aux|nul|com\d|lpt\d)(\.|$)/;
  if (/^[a-z\d]([a-z\d._-]{0,78}[a-z\d])?$/.test(id) && !reservedOnWindows.test(id)) return id;
  const readable =
    id
      .toLowerCase()
      .match(/[a-z\d]+/g)
      ?.join("-") ?? "";
  return `${readable.slice(0, 40)}~${createHash("sha256").update(id).digest("hex").slice(0, 10)}`;
}

/** One word of a command that we suggest, for this machine's shell or else for that of `platform`. */
export function shellWord(text: string, platform: string = process.platform): string {
  if (/^[\w@+=:,./-]+$/.test(text)) return text;
  const line = oneLine(text);
  return platform === "win32" ? `"${line.replaceAll('"', '""')}"` : `'${line.replaceAll("'", "'\\''")}'`;
}

/** The same for a published page, which must not depend on where it was built. */
export function posixWord(text: string): string {
  return shellWord(text, "linux");
}
