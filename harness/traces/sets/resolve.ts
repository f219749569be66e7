import { existsSync } from "node:fs";
import { basename, resolve, sep } from "node:path";
import { measureOf } from "../../ranking/measure.js";
import { explainingDiskErrors } from "../../support/disk-errors.js";
import { InputError } from "../../support/errors.js";
import { didYouMean } from "../../support/suggest.js";
import type { ConvertOptions } from "../convert/convert-all.js";
import { distinctNames, stemOf, withoutRepeats } from "../convert/names.js";
import { isStandardInput } from "../convert/pipe.js";
import { Store } from "../store/store.js";
import type { Trace, TraceSet } from "../trace.js";
import { type FilesFound, openFiles } from "./files.js";
import { knownSets, loadManifest, type Manifest, readableManifests, withSubstitutes } from "./manifest.js";
import { warmupLength, withWarmup } from "./measured.js";
import { absenceError, openSet, restoreTraces } from "./named-set.js";
import { acceptOfficialFile, officialFileOf } from "./official-files.js";
import { describeDoubts, describePassedOver } from "./remarks.js";

export interface ResolveOptions extends ConvertOptions {
  /** The competition's folder, whose `traces/` may name sets of its own. */
  root?: string | undefined;
  /** Where paths start; by default at the working folder. */
  relativeTo?: string | undefined;
  /** Overrules recognition by content, as `--format` does. */
  format?: string | undefined;
  /** The start of each trace that only trains: a number of instructions, or a percentage such as `"10%"`. */
  warmup?: string | number | undefined;
  /** Told why the set may not be what was meant: a file seems misread or cut short, or one like a trace is left out. */
  onWarning?: ((message: string) => void) | undefined;
  /** Told which other files were passed over. */
  onNote?: ((message: string) => void) | undefined;
}

/** A set, and what was found in the files among its specs. */
export interface Resolution {
  set: TraceSet;
  found: FilesFound[];
}

/** A trace, and the path whose folders can tell it from a namesake. */
type Found = Trace & { origin: string };

const publishedSets = (root: string | undefined) =>
  readableManifests(root).filter(({ origin }) => origin !== "imported");

function remarkOn({ path, held, passedOver }: FilesFound, store: Store, options: ResolveOptions): void {
  const { warnings, notes } = describePassedOver(path, passedOver);
  for (const { name, manifest } of publishedSets(options.root)) {
    for (const listed of manifest.traces) {
      const official = officialFileOf(listed, held);
      if (official && store.substituteOf(listed.digest) !== official.digest)
        warnings.push(acceptOfficialFile(name, listed, official, store));
    }
  }
  for (const note of notes) options.onNote?.(note);
  for (const warning of [...warnings, ...describeDoubts(path, held)]) options.onWarning?.(warning);
}

/** Files that hold exactly a published set are that set, whatever they are called. No other set may use its name. */
function recogniseSet(set: TraceSet, store: Store, root: string | undefined): TraceSet {
  const digestsOf = (traces: { digest: string }[]) =>
    traces
      .map(({ digest }) => digest)
      .sort()
      .join();
  const published = publishedSets(root).flatMap(({ manifest }) => [withSubstitutes(manifest, store), manifest]);
  // A pack's own weights make another set of the same traces.
  const keepsWeights = (listed: Manifest["traces"]) =>
    set.traces.every(
      ({ digest, weight }) =>
        weight === undefined || listed.some((trace) => trace.digest === digest && trace.weight === weight),
    );
  const same = published.find(({ traces }) => digestsOf(traces) === digestsOf(set.traces) && keepsWeights(traces));
  const byDigest = new Map(set.traces.map((trace) => [trace.digest, trace]));
  if (!same) return published.some(({ name }) => name === set.name) ? { ...set, name: `${set.name}-local` } : set;
  const traces = same.traces.map(({ name, category, digest, weight }) => {
    const { positions: _, ...trace } = byDigest.get(digest) as Trace;
    return { ...trace, name, category: category ?? undefined, ...measureOf({ weight }) };
  });
  return { name: same.name, traces };
}

async function resolveOne(spec: string, store: Store, options: ResolveOptions): Promise<Resolution> {
  const path = options.relativeTo === undefined || isStandardInput(spec) ? spec : resolve(options.relativeTo, spec);
  const sets = knownSets(options.root);
  const known = sets.find(({ name }) => name === spec);
  // What a folder holds now counts for more than what was once imported under its name.
  if (known && !(known.origin === "imported" && existsSync(path))) {
    const manifest = loadManifest(known);
    const missing = await restoreTraces(known, manifest, store, options);
    if (missing.length === 0) return { set: openSet(known, manifest, store), found: [] };
    if (!existsSync(path)) throw absenceError(known, manifest, missing);
  }
  if (isStandardInput(path) || existsSync(path)) {
    const found = await openFiles(path, store, options);
    remarkOn(found, store, options);
    return { set: recogniseSet(found.set, store, options.root), found: [found] };
  }
  const names = sets.map(({ name }) => name);
  throw new InputError(
    `There is no trace set, folder or file "${spec}".${didYouMean(spec, names)} The sets are ${names.join(", ")}.`,
  );
}

function combine(sets: TraceSet[], specs: string[]): TraceSet {
  const found: Found[] = sets.flatMap(({ traces }, index) => {
    const spec = resolve(specs[index]).split(sep).filter(Boolean).join("/");
    return traces.map((trace) => ({
      ...trace,
      origin: stemOf(basename(spec)) === trace.name ? spec : `${spec}/${trace.name}`,
    }));
  });
  const unique = withoutRepeats(found, ({ name }) => name);
  const qualified = distinctNames(unique.map(({ origin }) => origin));
  const isShared = (name: string) => unique.filter((trace) => trace.name === name).length > 1;
  const traces = unique.map(({ origin: _, ...trace }, index) =>
    isShared(trace.name) ? { ...trace, name: qualified[index] } : trace,
  );
  const names = [...new Set(sets.map(({ name }) => name))];
  return { name: names.length > 3 ? `${names[0]}+${names.length - 1}-more` : names.join("+"), traces };
}

function joinSets(sets: TraceSet[], specs: string[], store: Store, root: string | undefined): TraceSet {
  const set = sets.length > 1 ? recogniseSet(combine(sets, specs), store, root) : sets[0];
  // A folder may hold two packs that use one name.
  const names = set.traces.map(({ name }) => name);
  const repeated = sets.length === 1 && names.find((name, index) => names.indexOf(name) !== index);
  if (repeated)
    throw new InputError(`${specs[0]} holds two different traces called ${repeated}. Name its packs one by one.`);
  const [weighted, unweighted] = [true, false].map((has) =>
    set.traces.find(({ weight }) => (weight !== undefined) === has),
  );
  if (weighted && unweighted)
    throw new InputError(
      `The trace ${weighted.name} has a weight and ${unweighted.name} has none. Use their sets one at a time.`,
    );
  return set;
}

export async function resolveSpecs(specs: string[], options: ResolveOptions): Promise<Resolution> {
  if (specs.length === 0) throw new InputError("Name at least one trace set, folder or file.");
  if (options.format !== undefined) (await import("../formats/index.js")).formatNamed(options.format);
  if (specs.filter(isStandardInput).length > 1)
    throw new InputError("The standard input can be read only once. Name it once.");
  const store = new Store();
  store.sweep();
  return explainingDiskErrors(store.folder, async () => {
    const parts: Resolution[] = [];
    for (const spec of specs) parts.push(await resolveOne(spec, store, options));
    const sets = parts.map(({ set }) => set);
    return { set: joinSets(sets, specs, store, options.root), found: parts.flatMap(({ found }) => found) };
  });
}

/**
 * The traces that `specs` name, each a set's name, a folder, a trace file, an archive, a pack or a pipe.
 * Files are converted the first time, and again only if they change or the converted copy is damaged.
 */
export async function resolveTraces(specs: string[], options: ResolveOptions = {}): Promise<TraceSet> {
  if (options.warmup !== undefined) warmupLength(options.warmup);
  const { set } = await resolveSpecs(specs, options);
  return options.warmup === undefined ? set : withWarmup(set, options.warmup);
}
