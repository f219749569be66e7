import { readdirSync } from "node:fs";
import { basename, join } from "node:path";
import { z } from "zod";
import { measureOf, withoutWarmup } from "../../ranking/measure.js";
import { readJson } from "../../rules/read-json.js";
import { InputError } from "../../support/errors.js";
import { isFolder, packageRoot } from "../../support/paths.js";
import { didYouMean } from "../../support/suggest.js";
import { POSITIONS_NAME } from "../store/positions.js";
import { Store } from "../store/store.js";
import type { TraceSet } from "../trace.js";

export const MANIFEST_VERSION = 1;
export const SET_NAME: RegExp = /^[A-Za-z0-9][\w.+-]{0,99}$/;

const label = z
  .string()
  .min(1)
  .max(300)
  .regex(/^\P{Cc}*$/u, "must not hold control characters.");
const count = z.number().int().min(0);
const address = z
  .string()
  .refine((text) => /^https?:\/\//.test(text) && URL.canParse(text), "must be an http:// or https:// address.");
const relativePath = label.refine(
  (path) => !/^\/|[\\:]/.test(path) && !path.split("/").includes(".."),
  "must be a relative path, with / and without “..”.",
);

/** Unknown keys are kept, so that a manifest can also say how its traces were made. */
export const manifestSchema = z.looseObject({
  version: z.literal(MANIFEST_VERSION),
  name: label,
  description: z.string().optional(),
  /** Addresses of folders that hold each trace's `file`, in the order to try them. */
  mirrors: z.array(address).optional(),
  /** Addresses of archives that hold the whole set, for when the mirrors fail. */
  archives: z.array(address).optional(),
  homepage: address.optional(),
  traces: z
    .array(
      z.looseObject({
        name: label,
        category: label.nullish(),
        digest: z.string().regex(/^[0-9a-f]{64}$/, "must be 64 hexadecimal digits."),
        instructions: count.nullable(),
        branches: count,
        conditional: count,
        /** Below a mirror, or below the folder beside the manifest that has the set's name. */
        file: relativePath.optional(),
        weight: z.number().positive().optional(),
        /** In a pack or an imported set: the file that places the branches among the instructions. */
        positions: z.string().regex(POSITIONS_NAME).optional(),
        /** Where the digest is that of a stand-in: the published checksum of the file that it stands in for. */
        officialMd5: z
          .string()
          .regex(/^[0-9a-f]{32}$/, "must be 32 hexadecimal digits.")
          .optional(),
      }),
    )
    .min(1)
    .refine((traces) => new Set(traces.map(({ name }) => name)).size === traces.length, "must not repeat a name.")
    .refine(
      (traces) => new Set(traces.map(({ weight }) => weight === undefined)).size <= 1,
      "must all have a weight, or none.",
    ),
});

/** A set's traces by name and digest, and where to get them. */
export type Manifest = z.infer<typeof manifestSchema>;

export interface KnownSet {
  name: string;
  /** The manifest's file. */
  path: string;
  origin: "competition" | "bundled" | "imported";
}

export const importedSetsFolder = (store: Store): string => join(store.folder, "sets");

/** Every set that has a name: the competition's own first, then the package's, then those imported here. */
export function knownSets(root?: string): KnownSet[] {
  const folders: [KnownSet["origin"], string | undefined][] = [
    ["competition", root && join(root, "traces") !== join(packageRoot, "traces") ? join(root, "traces") : undefined],
    ["bundled", join(packageRoot, "traces")],
    ["imported", importedSetsFolder(new Store())],
  ];
  const sets = new Map<string, KnownSet>();
  for (const [origin, folder] of folders) {
    if (!folder || !isFolder(folder)) continue;
    for (const file of readdirSync(folder).sort()) {
      const name = file.replace(/\.json$/, "");
      if (name !== file && SET_NAME.test(name) && !sets.has(name))
        sets.set(name, { name, path: join(folder, file), origin });
    }
  }
  return [...sets.values()];
}

export function loadManifest({ name, path, origin }: KnownSet): Manifest {
  try {
    return { ...readJson(path, manifestSchema, { version: MANIFEST_VERSION }), name };
  } catch (error) {
    if (origin !== "imported" || !(error instanceof InputError)) throw error;
    throw new InputError(`${error.message}\nImport the set "${name}" again with \`cbp traces import\`.`);
  }
}

/** The manifests that can be read. A broken one matters only to whoever names its set. */
export function readableManifests(root?: string): (KnownSet & { manifest: Manifest })[] {
  return knownSets(root).flatMap((set) => {
    try {
      return [{ ...set, manifest: loadManifest(set) }];
    } catch (error) {
      if (error instanceof InputError) return [];
      throw error;
    }
  });
}

export function setNamed(name: string, root?: string): KnownSet {
  const sets = knownSets(root);
  const set = sets.find((known) => known.name === name);
  if (set) return set;
  const names = sets.map((known) => known.name);
  throw new InputError(`There is no trace set "${name}".${didYouMean(name, names)} The sets are ${names.join(", ")}.`);
}

/** A named set's traces, digests and counts, whether or not the traces are on this machine. */
export function readManifest(name: string, options: { root?: string | undefined } = {}): Manifest {
  return withSubstitutes(loadManifest(setNamed(name, options.root)), new Store());
}

/** The manifest with the traces that this machine uses in place of listed ones. */
export function withSubstitutes(manifest: Manifest, store: Store): Manifest {
  const traces = manifest.traces.map((listed) => {
    const { digest, instructions, branches, conditional } =
      (store.substituteOf(listed.digest) && store.findListed(listed.digest)) || listed;
    return { ...listed, digest, instructions, branches, conditional };
  });
  return { ...manifest, traces };
}

export function bundledManifest(name: string): Manifest | undefined {
  const set = knownSets().find((known) => known.name === name && known.origin === "bundled");
  return set && loadManifest(set);
}

export function manifestOf(set: TraceSet): Manifest {
  return {
    version: MANIFEST_VERSION,
    name: set.name,
    traces: set.traces
      .map(withoutWarmup)
      .map(({ name, category, digest, instructions, branches, conditional, weight, positions }) => ({
        ...{ name, category, digest, instructions, branches, conditional },
        ...measureOf({ weight }),
        ...(positions && { positions: basename(positions) }),
      })),
  };
}
