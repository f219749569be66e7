import { existsSync } from "node:fs";
import { measureOf } from "../../ranking/measure.js";
import { CONDITIONAL, type Concealment, RECORD_WORDS, TAKEN } from "../block.js";
import type { PassedOver, Reading } from "../convert/source.js";
import { Store } from "../store/store.js";
import { readBlocks } from "../store/trace-file.js";
import type { Trace } from "../trace.js";
import { readBranches, type TraceBranch } from "./branches.js";
import { knownSets, loadManifest, readableManifests } from "./manifest.js";
import { isAvailable } from "./named-set.js";
import { pathWithin } from "./remarks.js";
import { type ResolveOptions, resolveSpecs } from "./resolve.js";

export interface SetListing {
  name: string;
  origin: "competition" | "bundled" | "imported";
  description: string | null;
  traces: number;
  /** How many of them are on this machine. */
  present: number;
  conditional: number;
  /** Whether `fetchTraces` knows where to get the rest. */
  fetchable: boolean;
  /** Why the manifest cannot be read. */
  problem?: string;
}

export interface TraceDetails {
  name: string;
  category: string | null;
  digest: string;
  instructions: number | null;
  branches: number;
  conditional: number;
  /** The last three are `null` for a trace that is not on this machine. */
  takenConditional: number | null;
  staticConditional: number | null;
  concealment: Concealment | null;
  weight?: number | undefined;
  /** These two are for a trace that was read from a file in another format than ours. */
  reading?: Reading;
  firstBranches?: TraceBranch[];
}

export interface SetDetails {
  name: string;
  traces: TraceDetails[];
  passedOver: PassedOver[];
}

const BRANCHES_SHOWN = 3;

function firstBranchesOf(trace: Trace): TraceBranch[] {
  const branches: TraceBranch[] = [];
  for (const branch of readBranches(trace)) if (branches.push(branch) === BRANCHES_SHOWN) break;
  return branches;
}

/** Every named set, and how much of it is here. Converts nothing. */
export function listSets(options: { root?: string | undefined } = {}): SetListing[] {
  const store = new Store();
  return knownSets(options.root).map((set) => {
    const { name, origin } = set;
    try {
      const { description = null, traces, mirrors = [], archives = [] } = loadManifest(set);
      const present = traces.filter((trace) => isAvailable(set, trace, store)).length;
      const conditional = traces.reduce((sum, trace) => sum + trace.conditional, 0);
      return {
        name,
        origin,
        description,
        traces: traces.length,
        present,
        conditional,
        fetchable: mirrors.length + archives.length > 0,
      };
    } catch (error) {
      const problem = (error as Error).message;
      return { name, origin, description: null, traces: 0, present: 0, conditional: 0, fetchable: false, problem };
    }
  });
}

function detailsOf(trace: Trace): TraceDetails {
  const sites = new Set<number>();
  let takenConditional = 0;
  for (const { records, ids } of readBlocks(trace)) {
    const isTaken = new Uint8Array(records.length / RECORD_WORDS);
    for (let at = 0; at < records.length; at += RECORD_WORDS) {
      if (!(records[at + 3] & CONDITIONAL)) continue;
      sites.add(records[at]);
      isTaken[at / RECORD_WORDS] = records[at + 3] & TAKEN;
    }
    for (let index = 0; index < ids.length; index++) takenConditional += isTaken[ids[index]];
  }
  const { name, category = null, digest, instructions, branches, conditional, concealment, weight } = trace;
  return {
    name,
    category,
    digest,
    instructions,
    branches,
    conditional,
    takenConditional,
    staticConditional: sites.size,
    concealment,
    ...measureOf({ weight }),
  };
}

/** Counts for each trace. Of a named set that is not all here, the manifest's counts stand in. */
export async function describeTraces(specs: string[], options: ResolveOptions = {}): Promise<SetDetails> {
  const store = new Store();
  const named =
    specs.length === 1 &&
    !existsSync(specs[0]) &&
    readableManifests(options.root).find(({ name }) => name === specs[0]);
  if (!named || named.manifest.traces.every((trace) => isAvailable(named, trace, store))) {
    const { set, found } = await resolveSpecs(specs, options);
    const readings = new Map(found.flatMap(({ held }) => held.map(({ digest, reading }) => [digest, reading])));
    const traces = set.traces.map((trace) => {
      const reading = readings.get(trace.digest);
      return { ...detailsOf(trace), ...(reading && { reading, firstBranches: firstBranchesOf(trace) }) };
    });
    const passedOver = found.flatMap(({ path, passedOver: others }) =>
      others.map((other) => ({ ...other, file: pathWithin(path, other.file) })),
    );
    return { name: set.name, traces, passedOver };
  }
  const traces = named.manifest.traces.map(({ name, category, digest, instructions, branches, conditional }) => {
    const stored = store.findListed(digest);
    if (stored) return detailsOf({ name, category: category ?? undefined, ...stored });
    const unknown = { takenConditional: null, staticConditional: null, concealment: null };
    return { name, category: category ?? null, digest, instructions, branches, conditional, ...unknown };
  });
  return { name: named.name, traces, passedOver: [] };
}
