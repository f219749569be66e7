import { existsSync, statSync } from "node:fs";
import { basename, relative, resolve, sep } from "node:path";
import { InputError } from "../../support/errors.js";
import { didYouMean } from "../../support/suggest.js";
import { type ConvertOptions, convertAll } from "../convert/convert-all.js";
import { categoryOf, compareNames, distinctNames, stemOf } from "../convert/names.js";
import { fileSource, folderSources } from "../convert/source.js";
import { explainingDiskErrors } from "../store/disk-errors.js";
import { Store } from "../store/store.js";
import type { Trace, TraceSet } from "../trace.js";
import { knownSets, loadManifest, readableManifests } from "./manifest.js";
import { absenceError, openSet, restoreTraces } from "./named-set.js";

export interface ResolveOptions extends ConvertOptions {
  /** The competition's folder, whose `traces/` may name sets of its own. */
  root?: string | undefined;
  /** Where paths start; by default at the working folder. */
  relativeTo?: string | undefined;
  /** Overrules recognition by content, as `--format` does. */
  format?: string | undefined;
}

/** A trace, and the path whose folders can tell it from a namesake. */
type Found = Trace & { origin: string };

async function resolvePath(path: string, store: Store, options: ResolveOptions): Promise<TraceSet> {
  const stats = statSync(path);
  if (!stats.isDirectory() && !stats.isFile()) {
    throw new InputError(
      `${path} is a pipe or a device. Save the trace to a file, compressed if you like, and name that.`,
    );
  }
  const sources = stats.isFile() ? [fileSource(path, options.format)] : folderSources(path, options.format);
  const conversions = await convertAll(sources, store, options);
  const held = conversions.flatMap(({ traces }, index) => {
    const file = (relative(path, sources[index].path) || basename(path)).split(sep).join("/");
    return traces.map((trace) => ({ ...trace, origin: trace.member ? `${stemOf(file)}/${trace.member}` : file }));
  });
  if (held.length === 0)
    throw new InputError(`${path} holds no traces. The formats that can be read are in docs/trace-formats.md.`);

  const unique = withoutRepeats(held, ({ name, origin }) => name ?? stemOf(basename(origin)));
  const names = distinctNames(unique.map(({ origin }) => origin));
  const traces = unique.map(({ name, category, digest }, index) => ({
    name: name ?? names[index],
    category: name === undefined ? categoryOf(names[index]) : category,
    ...store.get(digest),
  }));
  const packName = stats.isFile() ? conversions[0].setName : undefined;
  if (!packName) traces.sort((first, second) => compareNames(first.name, second.name));
  return { name: packName ?? (stats.isFile() ? stemOf(basename(path)) : basename(resolve(path))), traces };
}

/** One trace under one name counts once, though it lie there both plain and compressed. */
function withoutRepeats<Item extends { digest: string }>(items: Item[], nameOf: (item: Item) => string): Item[] {
  return [...new Map(items.map((item) => [`${item.digest} ${nameOf(item)}`, item])).values()];
}

/** Files that hold exactly a published set are that set, whatever they are called. No other set may use its name. */
function recogniseSet(set: TraceSet, root: string | undefined): TraceSet {
  const digestsOf = (traces: { digest: string }[]) =>
    traces
      .map(({ digest }) => digest)
      .sort()
      .join();
  const published = readableManifests(root).filter(({ origin }) => origin !== "imported");
  const same = published.find(({ manifest }) => digestsOf(manifest.traces) === digestsOf(set.traces));
  const byDigest = new Map(set.traces.map((trace) => [trace.digest, trace]));
  if (!same) return published.some(({ name }) => name === set.name) ? { ...set, name: `${set.name}-local` } : set;
  const traces = same.manifest.traces.map(({ name, category, digest }) => {
    return { ...(byDigest.get(digest) as Trace), name, category: category ?? undefined };
  });
  return { name: same.name, traces };
}

async function resolveOne(spec: string, store: Store, options: ResolveOptions): Promise<TraceSet> {
  const path = options.relativeTo === undefined ? spec : resolve(options.relativeTo, spec);
  const sets = knownSets(options.root);
  const known = sets.find(({ name }) => name === spec);
  // What a folder holds now counts for more than what was once imported under its name.
  if (known && !(known.origin === "imported" && existsSync(path))) {
    const manifest = loadManifest(known);
    const missing = await restoreTraces(known, manifest, store, options);
    if (missing.length === 0) return openSet(manifest, store);
    if (!existsSync(path)) throw absenceError(known, manifest, missing);
  }
  if (existsSync(path)) return recogniseSet(await resolvePath(path, store, options), options.root);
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

/**
 * The traces that `specs` name, each a set's name, a folder, a trace file, an archive or a pack.
 * Files are converted the first time, and again only if they change or the converted copy is damaged.
 */
export async function resolveTraces(specs: string[], options: ResolveOptions = {}): Promise<TraceSet> {
  if (specs.length === 0) throw new InputError("Name at least one trace set, folder or file.");
  if (options.format !== undefined) (await import("../formats/index.js")).formatNamed(options.format);
  const store = new Store();
  store.sweep();
  return explainingDiskErrors(store.folder, async () => {
    const sets: TraceSet[] = [];
    for (const spec of specs) sets.push(await resolveOne(spec, store, options));
    if (sets.length > 1) return recogniseSet(combine(sets, specs), options.root);
    // A folder may hold two packs that use one name.
    const names = sets[0].traces.map(({ name }) => name);
    const repeated = names.find((name, index) => names.indexOf(name) !== index);
    if (repeated)
      throw new InputError(`${specs[0]} holds two different traces called ${repeated}. Name its packs one by one.`);
    return sets[0];
  });
}
