import { existsSync } from "node:fs";
import { isAbsolute, relative, resolve, sep } from "node:path";
import { measureOf, withoutWarmup } from "../ranking/measure.js";
import type { Competition } from "../rules/index.js";
import { spellWarmup } from "../rules/warmup.js";
import { InputError } from "../support/errors.js";
import {
  knownSets,
  type Manifest,
  type ResolveOptions,
  readManifest,
  resolveTraces,
  type TraceSet,
} from "../traces/index.js";
import { measureByRules, warmupLength, withWeights } from "../traces/sets/measured.js";
import { readStoredResults, type StoredTrace, sameTraces } from "./stored.js";

/** The name under which results on the hidden set are stored. */
export const HIDDEN_SET = "hidden";

/** A trace set as a board needs it: described at once, and opened only if something has to be simulated. */
export interface DescribedSet {
  name: string;
  traces: StoredTrace[];
  /** What another machine gives `--traces`, and whether it has to fetch them first. */
  spec: string;
  fetched: boolean;
  open(): Promise<TraceSet>;
}

type Described = Omit<StoredTrace, "category"> & { category?: string | null | undefined };

function describe({ name, category, digest, instructions, conditional, weight, warmup }: Described): StoredTrace {
  return { name, category: category ?? null, digest, instructions, conditional, ...measureOf({ weight, warmup }) };
}

export function describeOpenSet(set: TraceSet, spec: string = set.name): DescribedSet {
  const traces = set.traces.map(describe);
  return { name: set.name, traces, spec, fetched: false, open: async () => set };
}

/** Opens traces that were described earlier, and puts them in that order. */
async function openAs(traces: readonly StoredTrace[], name: string, opening: Promise<TraceSet>): Promise<TraceSet> {
  const set = await opening;
  if (!sameTraces(set.traces, traces)) {
    throw new InputError(`${name} does not hold the traces that are listed for it. Give --traces the folder or pack.`);
  }
  // A set may hold one trace twice, under two names and weights.
  const ordered = traces.flatMap((listed) => {
    const twins = set.traces.filter(({ digest }) => digest === listed.digest);
    return twins.find((trace) => trace.name === listed.name) ?? twins.slice(0, 1);
  });
  return { name, traces: ordered };
}

function isFetched(manifest: Manifest | undefined): boolean {
  return Boolean(manifest?.mirrors?.length || manifest?.archives?.length);
}

/** A path inside the competition means the same in every clone; any other is this machine's business. */
function portableSpec(paths: readonly string[], set: TraceSet, root: string): string {
  const inside = paths.length === 1 && existsSync(paths[0]) ? relative(root, paths[0]) : "";
  return inside && !inside.startsWith("..") && !isAbsolute(inside) ? inside.replaceAll(sep, "/") : set.name;
}

/** Where a warm-up ends is known only from the traces, or from results that were stored with the same one. */
function withStoredWarmup(
  traces: StoredTrace[],
  setting: string | undefined,
  stored: StoredTrace[] = [],
): StoredTrace[] | undefined {
  if (setting === undefined) return traces;
  const warmed = traces.flatMap((trace) => {
    const known = stored.find(({ digest, warmup }) => digest === trace.digest && warmup?.setting === setting);
    return known
      ? { ...trace, instructions: known.instructions, conditional: known.conditional, warmup: known.warmup }
      : [];
  });
  return warmed.length === traces.length ? warmed : undefined;
}

/** The set that `specs` name, as the rules count it. Paths start at `options.relativeTo`, or else at the working folder. */
export async function describeTraceSet(
  specs: readonly string[],
  { root, rules }: Competition,
  options: ResolveOptions,
  isPublic = false,
): Promise<DescribedSet> {
  const origins = new Map(knownSets(root).map(({ name, origin }) => [name, origin]));
  const paths = specs.map((spec) => resolve(options.relativeTo ?? ".", spec));
  const open = async (): Promise<TraceSet> =>
    measureByRules(await resolveTraces([...specs], { ...options, root }), rules.sets, options, true);
  const [name] = specs;
  const isFixed = isPublic && origins.has(name) && origins.get(name) !== "imported";
  if (specs.length === 1 && (isFixed || !existsSync(paths[0]))) {
    const manifest = origins.has(name) ? readManifest(name, { root }) : undefined;
    const setting = spellWarmup(warmupLength(options.warmup ?? rules.sets.warmup ?? 0));
    const stored = !manifest || setting ? readStoredResults(root, name)?.traces : undefined;
    const whole = (manifest?.traces ?? stored)?.map(describe).map(withoutWarmup);
    const traces = whole && withStoredWarmup(withWeights(whole, rules.sets.weights), setting, stored);
    const fetched = isFetched(manifest);
    if (traces) return { name, traces, spec: name, fetched, open: () => openAs(traces, name, open()) };
  }
  const set = await open();
  // The public set and the named ones may change. Another folder must not replace results by sharing their name.
  const stored = !isPublic && !origins.has(set.name) ? readStoredResults(root, set.name) : undefined;
  if (
    set.name === HIDDEN_SET ||
    (stored && !sameTraces(stored.traces.map(withoutWarmup), set.traces.map(withoutWarmup)))
  ) {
    throw new InputError(
      `These traces are called ${set.name}, and leaderboard/results/${set.name} is for others. ` +
        "Rename their folder, or delete those results if they are no longer wanted.",
    );
  }
  const published = origins.has(set.name) && origins.get(set.name) !== "imported";
  if (!published) return describeOpenSet(set, portableSpec(paths, set, root));
  return { ...describeOpenSet(set), fetched: isFetched(readManifest(set.name, { root })) };
}
