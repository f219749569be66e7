import { mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { packageRoot } from "../../support/paths.js";
import { decodeText } from "../../support/text.js";

export type Files = Record<string, string | Uint8Array>;

/** A text file of this package, with LF line ends however it was checked out. */
export function packageText(path: string): string {
  return decodeText(readFileSync(join(packageRoot, path)));
}

export function formatJson(value: unknown): string {
  return `${JSON.stringify(value, null, 2)}\n`;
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
