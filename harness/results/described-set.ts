import { existsSync } from "node:fs";
import { isAbsolute, relative, resolve, sep } from "node:path";
import { InputError } from "../support/errors.js";
import {
  knownSets,
  type Manifest,
  type ResolveOptions,
  readManifest,
  resolveTraces,
  type TraceSet,
} from "../traces/index.js";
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

function describe({ name, category, digest, instructions, conditional }: Described): StoredTrace {
  return { name, category: category ?? null, digest, instructions, conditional };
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
  const ordered = traces.flatMap(({ digest }) => set.traces.find((trace) => trace.digest === digest) ?? []);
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

/** The set that `specs` name. Paths start at `options.relativeTo`, or else at the working folder. */
export async function describeTraceSet(
  specs: readonly string[],
  root: string,
  options: ResolveOptions,
  isPublic = false,
): Promise<DescribedSet> {
  const origins = new Map(knownSets(root).map(({ name, origin }) => [name, origin]));
  const paths = specs.map((spec) => resolve(options.relativeTo ?? ".", spec));
  const open = (): Promise<TraceSet> => resolveTraces([...specs], { ...options, root });
  const [name] = specs;
  const isFixed = isPublic && origins.has(name) && origins.get(name) !== "imported";
  if (specs.length === 1 && (isFixed || !existsSync(paths[0]))) {
    const manifest = origins.has(name) ? readManifest(name, { root }) : undefined;
    const traces = (manifest ?? readStoredResults(root, name))?.traces.map(describe);
    const fetched = isFetched(manifest);
    if (traces) return { name, traces, spec: name, fetched, open: () => openAs(traces, name, open()) };
  }
  const set = await open();
  // The public set and the named ones may change. Another folder must not replace results by sharing their name.
  const stored = !isPublic && !origins.has(set.name) ? readStoredResults(root, set.name) : undefined;
  if (set.name === HIDDEN_SET || (stored && !sameTraces(stored.traces, set.traces))) {
    throw new InputError(
      `These traces are called ${set.name}, and leaderboard/results/${set.name} is for others. ` +
        "Rename their folder, or delete those results if they are no longer wanted.",
    );
  }
  const published = origins.has(set.name) && origins.get(set.name) !== "imported";
  if (!published) return describeOpenSet(set, portableSpec(paths, set, root));
  return { ...describeOpenSet(set), fetched: isFetched(readManifest(set.name, { root })) };
}
