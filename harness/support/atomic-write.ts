import { randomUUID } from "node:crypto";
import { existsSync, mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";

/** Writes the whole file or leaves the old one. Synchronous, so that Ctrl-C cannot strand the draft. */
export function writeAtomically(path: string, content: string | Uint8Array): void {
  mkdirSync(dirname(path), { recursive: true });
  const draft = `${path}.${randomUUID()}.tmp`;
  try {
    writeFileSync(draft, content);
    renameSync(draft, path);
  } catch (error) {
    rmSync(draft, { force: true });
    throw error;
  }
}

/** Leaves an unchanged file alone, also where git has given it CRLF line ends. */
export function writeIfChanged(path: string, text: string): void {
  const unify = (content: string): string => content.replaceAll("\r\n", "\n");
  if (!existsSync(path) || unify(readFileSync(path, "utf8")) !== unify(text)) writeAtomically(path, text);
}
