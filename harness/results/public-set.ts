// The one rule for which traces are the public set. The board, the pull request's check and the grades all use it.

import { existsSync } from "node:fs";
import { resolve } from "node:path";
import type { Competition } from "../rules/index.js";
import { InputError } from "../support/errors.js";
import { knownSets } from "../traces/sets/manifest.js";
import type { ResolveOptions } from "../traces/sets/resolve.js";
import type { TraceSet } from "../traces/trace.js";
import type { DescribedSet } from "./described-set.js";
import { describeTraceSet } from "./described-set.js";

/**
 * `sets.public` is a published set, else a path from the competition's root, else a set imported on this machine.
 * The working folder has no say.
 */
export async function describePublicSet(competition: Competition, options: ResolveOptions = {}): Promise<DescribedSet> {
  const { public: spec, hidden, weights = {} } = competition.rules.sets;
  const set = await describeTraceSet([spec], competition, { ...options, relativeTo: competition.root }, true);
  const names = Object.keys(weights);
  if (names.length > 0 && !hidden && !set.traces.some(({ name }) => names.includes(name)))
    throw new InputError(
      `"sets.weights" in the rules names no trace of ${set.name}. Use the names that \`cbp traces info\` shows, such as ${set.traces[0].name}.`,
    );
  return set;
}

export async function openPublicSet(competition: Competition, options: ResolveOptions = {}): Promise<TraceSet> {
  return (await describePublicSet(competition, options)).open();
}

/** Whether the public set is a file or folder of the competition, which nobody has to fetch. */
export function publicSetIsLocal({ root, rules }: Competition): boolean {
  const isPublished = knownSets(root).some(({ name, origin }) => name === rules.sets.public && origin !== "imported");
  return !isPublished && existsSync(resolve(root, rules.sets.public));
}
