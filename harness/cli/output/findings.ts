import { isAbsolute, join, relative } from "node:path";
import type { Entry } from "../../entries/entry.js";
import type { Finding } from "../../support/findings.js";
import { paint, plainLines, plainText } from "../../support/terminal.js";

type Located = Pick<Entry, "folder" | "parts">;

/** A path that an editor opens from the working folder, also for a file of a shared part. */
function pathOf(entry: Located, file: string): string {
  const [first, ...rest] = file.split("/");
  const path = Object.hasOwn(entry.parts, first) ? join(entry.parts[first], ...rest) : join(entry.folder, file);
  const near = relative(".", path);
  return near.startsWith("..") || isAbsolute(near) ? path : near;
}

const indented = (text: string): string => plainLines(text.trimEnd()).replace(/^/gm, "  ");

/** `file:line:column: code`, then the cause and fix, then the code frame. */
export function formatFinding(entry: Located, finding: Finding, severity: "error" | "warning" = "error"): string {
  const code =
    severity === "error" ? paint.red(plainText(finding.code)) : paint.yellow(`warning: ${plainText(finding.code)}`);
  const position = [pathOf(entry, finding.file), finding.line, finding.column].filter((part) => part !== undefined);
  const head = `${paint.bold(plainText(position.join(":")))}: ${code}`;
  return [head, indented(finding.message), ...(finding.frame ? [indented(finding.frame)] : [])].join("\n");
}

/** Why an entry has no score, under a heading such as `gshare is refused`. */
export function formatFindings(heading: string, entry: Located, findings: readonly Finding[]): string {
  return [paint.red(plainText(heading)), ...findings.map((finding) => formatFinding(entry, finding))].join("\n");
}

/** The warnings that `--strict` has not made findings, one block each. */
export function formatWarnings(
  entry: Located,
  { findings, warnings }: { findings: Finding[]; warnings: Finding[] },
): string[] {
  return warnings
    .filter((warning) => !findings.includes(warning))
    .map((warning) => formatFinding(entry, warning, "warning"));
}

export const STRICT_HELP = "refuse an entry that has warnings";
