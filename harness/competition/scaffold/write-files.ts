import { mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { packageRoot } from "../../support/paths.js";
import { decodeText } from "../../support/text.js";

export type Files = Record<string, string | Uint8Array>;

/** A text file of this package, with LF line ends however it was checked out. */
export function packageText(path: string): string {
  return decodeText(readFileSync(join(packageRoot, path)));
}

/** A list or object with none inside it. Only JSON's own structure holds line breaks, so no string can match. */
const INNERMOST = /[[{]\n(?:[^\n]*[^\n[{]\n)+? *[\]}]/g;
const LONGEST_INLINE = 60;

/** JSON for people to edit, with short lists and objects on one line. */
export function formatJson(value: unknown): string {
  const inline = (block: string): string => {
    const line = block.replace(/\n */g, " ").replace(/^\[ (.*) \]$/, "[$1]");
    return line.length <= LONGEST_INLINE ? line : block;
  };
  return `${JSON.stringify(value, null, 2).replace(INNERMOST, inline)}\n`;
}

/** Writes all of `files` or none of them, and never over an existing one. */
export function writeNewFiles(folder: string, files: Files): void {
  const made: string[] = [];
  try {
    for (const [name, content] of Object.entries(files)) {
      const path = join(folder, name);
      const firstNewFolder = mkdirSync(dirname(path), { recursive: true });
      if (firstNewFolder) made.push(firstNewFolder);
      writeFileSync(path, content, { flag: "wx" });
      made.push(path);
    }
  } catch (error) {
    for (const path of made) rmSync(path, { recursive: true, force: true });
    throw error;
  }
}
