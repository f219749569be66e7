import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

/** Lends `use` a private folder whose path starts with `prefix`, and removes it afterwards. */
export async function withTemporaryFolder<T>(
  use: (folder: string) => T | Promise<T>,
  prefix: string = join(tmpdir(), "cbp-"),
): Promise<T> {
  const folder = mkdtempSync(prefix);
  const remove = (): void => rmSync(folder, { recursive: true, force: true, maxRetries: 3 });
  // It may hold hidden traces in the clear, which an abrupt exit must not leave behind.
  process.once("exit", remove);
  try {
    return await use(folder);
  } finally {
    process.off("exit", remove);
    remove();
  }
}
