import { existsSync } from "node:fs";
import { isAbsolute, relative, resolve, sep } from "node:path";
import type { Entry } from "../entries/index.js";
import type { Competition } from "../rules/index.js";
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
export const HIDDEN_RESULTS = "hidden";

/** A trace set as a board needs it: described at once, and opened only if something has to be simulated. */
export interface BoardSet {
  name: string;
  traces: StoredTrace[];
  /** What another machine gives `--traces`, and whether it has to fetch them first. */
  spec: string;
  fetched: boolean;
  open(waiting: readonly Entry[]): Promise<TraceSet>;
}

type Described = Omit<StoredTrace, "category"> & { category?: string | null | undefined };

function describe({ name, category, digest, instructions, conditional }: Described): StoredTrace {
  return { name, category: category ?? null, digest, instructions, conditional };
}

export function boardSetOf(set: TraceSet, spec: string = set.name): BoardSet {
  const traces = set.traces.map(describe);
  return { name: set.name, traces, spec, fetched: false, open: async () => set };
}

/** Opens traces that were described earlier, and puts them in that order. */
async function openAs(
  traces: readonly StoredTrace[],
  name: string,
  waiting: readonly Entry[],
  opening: Promise<TraceSet>,
) {
  const ids =
    waiting
      .slice(0, 3)
      .map((entry) => entry.id)
      .join(", ") + (waiting.length > 3 ? " and more" : "");
  const set = await opening.catch((error: unknown) => {
    if (!(error instanceof InputError)) throw error;
    const mend = "With --no-simulate the board is built without them.";
    throw new InputError(`The traces of ${name} are needed to score ${ids}. ${error.message}\n${mend}`);
  });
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
function portableSpec(specs: readonly string[], set: TraceSet, root: string): string {
  const inside = specs.length === 1 && existsSync(specs[0]) ? relative(root, resolve(specs[0])) : "";
  return inside && !inside.startsWith("..") && !isAbsolute(inside) ? inside.replaceAll(sep, "/") : set.name;
}

/** The set that `specs` name, or with none the competition's public set. */
export async function findBoardSet(
  specs: readonly string[],
  { root, rules }: Competition,
  options: Omit<ResolveOptions, "root"> = {},
): Promise<BoardSet> {
  const official = rules.sets.public;
  const origins = new Map(knownSets(root).map(({ name, origin }) => [name, origin]));
  const inRoot = !origins.has(official) && existsSync(resolve(root, official));
  const named = specs.length > 0 ? [...specs] : [inRoot ? resolve(root, official) : official];
  const open = (): Promise<TraceSet> => resolveTraces(named, { ...options, root });
  const [name] = named;
  if (named.length === 1 && !existsSync(name)) {
    const manifest = origins.has(name) ? readManifest(name, { root }) : undefined;
    const traces = (manifest ?? readStoredResults(root, name))?.traces.map(describe);
    const fetched = isFetched(manifest);
    if (traces) return { name, traces, spec: name, fetched, open: (waiting) => openAs(traces, name, waiting, open()) };
  }

  const set = await open();
  // The public set and the named ones may change. Another folder must not replace results by sharing their name.
  const stored = specs.length > 0 && !origins.has(set.name) ? readStoredResults(root, set.name) : undefined;
  if (set.name === HIDDEN_RESULTS || (stored && !sameTraces(stored.traces, set.traces))) {
    throw new InputError(
      `These traces are called ${set.name}, and leaderboard/results/${set.name} is for others. ` +
        "Rename their folder, or delete those results if they are no longer wanted.",
    );
  }
  const published = origins.has(set.name) && origins.get(set.name) !== "imported";
  if (!published) return boardSetOf(set, portableSpec(named, set, root));
  return { ...boardSetOf(set), fetched: isFetched(readManifest(set.name, { root })) };
}
