import { appendFileSync, cpSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { packageRoot } from "../harness/support/paths.js";

/** Makes `folder/entry-<number>`: gshare with a source of its own, so that it shares no result with another. */
export function copyEntry(folder: string, number: number, params: Record<string, number> = {}): string {
  const copy = join(folder, `entry-${number}`);
  cpSync(join(packageRoot, "submissions/textbook/gshare/predictor.ts"), join(copy, "predictor.ts"));
  appendFileSync(join(copy, "predictor.ts"), `// Copy ${number}\n`);
  const manifest = { name: `Entry ${number}`, authors: ["Benchmark"], track: "64k", description: "gshare", params };
  writeFileSync(join(copy, "submission.json"), JSON.stringify(manifest));
  return copy;
}
