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

/** A trace on which a command does nothing but start up. */
export function writeOneBranch(folder: string): string {
  const path = join(folder, "one-branch.csv");
  writeFileSync(path, "# instructions: 1\npc,target,fallthrough,kind,taken\n0x10,0x40,0x12,conditional,1\n");
  return path;
}
