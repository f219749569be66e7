import { existsSync } from "node:fs";
import { join, resolve } from "node:path";
import { writeAtomically } from "../../support/atomic-write.js";
import { explainingDiskErrors } from "../../support/disk-errors.js";
import { InputError } from "../../support/errors.js";
import { isStandardInput } from "../convert/pipe.js";
import { Store } from "../store/store.js";
import type { Trace, TraceSet } from "../trace.js";
import { importedSetsFolder, knownSets, manifestOf, readableManifests, SET_NAME, withSubstitutes } from "./manifest.js";
import { isAvailable } from "./named-set.js";
import { isPack } from "./pack.js";
import { type ResolveOptions, resolveTraces } from "./resolve.js";

export interface ImportOptions extends ResolveOptions {
  /** The set's name from now on; by default that of the folder, file or pack. */
  name?: string | undefined;
  /** Replace a different set that was imported under the same name. */
  force?: boolean | undefined;
}

export interface Imported {
  /** Published sets that hold some of the traces, and the names of the traces that they still lack. */
  recognised: { name: string; found: number; total: number; missing: string[] }[];
  /** The new named set. There is none if every trace belongs to a published set and neither a pack nor the caller names one. */
  set: TraceSet | undefined;
}

export function checkSetName(name: string): void {
  if (!SET_NAME.test(name))
    throw new InputError(`"${name}" cannot name a set. Use up to 100 letters, digits, dots, hyphens and underscores.`);
}

const asSetName = (text: string) =>
  text
    .replace(/[^\w.+-]+/g, "-")
    .replace(/^[^a-z\d]+/i, "")
    .slice(0, 100) || "imported";

function saveSet(set: TraceSet, store: Store, options: ImportOptions): void {
  const namesake = knownSets(options.root).find(({ name }) => name.toLowerCase() === set.name.toLowerCase());
  if (namesake && namesake.origin !== "imported") {
    throw new InputError(
      `"${namesake.name}" already names the set in ${namesake.path}. Choose another name with --name.`,
    );
  }
  const earlier = readableManifests(options.root).find(({ name }) => name === namesake?.name);
  const digests = new Set(set.traces.map(({ digest }) => digest));
  if (
    earlier?.manifest.traces.some(
      ({ digest }) => !digests.has(digest) && !digests.has(store.substituteOf(digest) ?? ""),
    ) &&
    !options.force
  ) {
    throw new InputError(
      `Other traces were imported as "${earlier.name}". Choose another name with --name, or replace them with --force.`,
    );
  }
  writeAtomically(join(importedSetsFolder(store), `${set.name}.json`), `${JSON.stringify(manifestOf(set), null, 2)}\n`);
}

/** Converts files, folders, archives and packs, and gives them a name that `resolveTraces` knows from then on. */
export async function importTraces(paths: string[], options: ImportOptions = {}): Promise<Imported> {
  if (options.name !== undefined) checkSetName(options.name);
  const absent = paths.find((path) => !existsSync(path) && !isStandardInput(path));
  if (absent !== undefined) throw new InputError(`There is no file or folder "${absent}".`);
  // A bare name would be taken for a set's.
  const given = await resolveTraces(
    paths.map((path) => (SET_NAME.test(path) ? resolve(path) : path)),
    options,
  );

  const store = new Store();
  const published = readableManifests(options.root)
    .filter(({ origin }) => origin !== "imported")
    .map((set) => ({ ...set, manifest: withSubstitutes(set.manifest, store) }));
  const digests = new Set(given.traces.map(({ digest }) => digest));
  const recognised = published.flatMap((set) => {
    const { name, manifest } = set;
    const found = manifest.traces.filter(({ digest }) => digests.has(digest)).length;
    if (found === 0) return [];
    const missing = manifest.traces.filter((trace) => !isAvailable(set, trace, store)).map((trace) => trace.name);
    return [{ name, found, total: manifest.traces.length, missing }];
  });
  const listed = new Map(published.flatMap(({ manifest }) => manifest.traces.map((trace) => [trace.digest, trace])));
  store.keep([...digests].filter((digest) => listed.has(digest)));
  const allListed = given.traces.every(({ digest }) => listed.has(digest));
  const name = options.name ?? asSetName(given.name);
  const isPublished = name === given.name && published.some((set) => set.name === name);
  const wantsName = options.name !== undefined || paths.some((path) => !isStandardInput(path) && isPack(path));
  if (isPublished || (allListed && !wantsName)) return { recognised, set: undefined };

  const taken = new Set(given.traces.map(({ name }) => name));
  const withPublishedName = (trace: Trace): Trace => {
    const { name = trace.name, category = trace.category } = listed.get(trace.digest) ?? {};
    const renamed = { ...trace, name: taken.has(name) ? trace.name : name, category: category ?? undefined };
    taken.add(name);
    return renamed;
  };
  const set = { name, traces: given.traces.map(withPublishedName) };
  await explainingDiskErrors(store.folder, async () => saveSet(set, store, options));
  return { recognised, set };
}
