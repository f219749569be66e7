import { existsSync } from "node:fs";
import { resolve } from "node:path";
import type { Competition } from "../rules/index.js";
import { knownSets } from "../traces/index.js";

/** The rules' public set as `--traces` takes it. A path in the rules starts at the root, not at the working folder. */
export function publicSetSpec({ root, rules }: Competition): string {
  const named = rules.sets.public;
  const isSet = knownSets(root).some(({ name, origin }) => name === named && origin !== "imported");
  return !isSet && existsSync(resolve(root, named)) ? resolve(root, named) : named;
}
