import type { Competition } from "../rules/index.js";
import { measureByRules } from "../traces/sets/measured.js";
import { type ResolveOptions, resolveTraces } from "../traces/sets/resolve.js";
import type { TraceSet } from "../traces/trace.js";

/**
 * The traces that a user names, counted as the rules say. With none named they are `fallback`, which is a first try
 * and no forecast of a rank, so the rules have a say only if it is their public set.
 */
export async function openNamedTraces(
  specs: string[],
  fallback: string,
  { root, rules }: Competition,
  options: ResolveOptions,
): Promise<TraceSet> {
  const named = specs.length > 0 ? specs : [fallback];
  const set = await resolveTraces(named, { ...options, root });
  const isPublic = named.length === 1 && named[0] === rules.sets.public;
  return isPublic || specs.length > 0 ? measureByRules(set, rules.sets, options, isPublic) : set;
}
