import { readdirSync } from "node:fs";
import { dirname, join } from "node:path";
import { byCodeUnit } from "../support/digest.js";
import { isFolder, packageRoot, realPath } from "../support/paths.js";
import type { EntryKind } from "./entry.js";
import { isIgnored } from "./files.js";

/** A folder whose subfolders are entries. */
export interface Collection {
  folder: string;
  kind: EntryKind;
  bundled: boolean;
}

/** Subfolders of `submissions/` that are not entries. */
const RESERVED = ["reference", "textbook", "parts"];

/** The competition first, so that an instructor's own version of a bundled entry or part wins. */
function rootsOf(root: string): string[] {
  return [...new Set([realPath(root), realPath(packageRoot)])];
}

/** Where entries are looked for; the earlier collection keeps an id that two have. */
export function collectionsOf(root: string): Collection[] {
  const curated = rootsOf(root).flatMap((base) =>
    (["reference", "textbook"] as const).map((kind) => ({
      folder: join(base, "submissions", kind),
      kind,
      bundled: base === realPath(packageRoot),
    })),
  );
  return [...curated, { folder: join(realPath(root), "submissions"), kind: "entrant", bundled: false }];
}

export function collectionHolding(folder: string, root: string): Collection | undefined {
  const parent = realPath(dirname(folder));
  return collectionsOf(root).find((collection) => realPath(collection.folder) === parent);
}

/** Links are listed too, so that they are refused in the open. */
export function subfolders(folder: string): string[] {
  if (!isFolder(folder)) return [];
  return readdirSync(folder, { withFileTypes: true })
    .filter((item) => (item.isDirectory() || item.isSymbolicLink()) && !isIgnored(item.name))
    .map((item) => item.name)
    .sort(byCodeUnit);
}

export function idsIn(collection: Collection): string[] {
  return subfolders(collection.folder).filter((name) => collection.kind !== "entrant" || !RESERVED.includes(name));
}

/** The folder of every shared part, by name. A bundled entry always gets the parts that it was written for. */
export function partsFor(root: string, bundled: boolean): Map<string, string> {
  const homes = rootsOf(bundled ? packageRoot : root).map((base) => join(base, "submissions", "parts"));
  return new Map(homes.reverse().flatMap((home) => subfolders(home).map((name) => [name, join(home, name)] as const)));
}

/** Whether the part in `folder` comes with this package, and is not the competition's own. */
export function isBundledPart(folder: string): boolean {
  return dirname(folder) === join(realPath(packageRoot), "submissions", "parts");
}

/** The ids of the reference and textbook entries, the competition's own and the bundled ones. */
export function curatedIds(root: string): string[] {
  return collectionsOf(root)
    .filter((collection) => collection.kind !== "entrant")
    .flatMap(idsIn);
}

/** The folders of the entrants' entries, whatever their ids clash with. */
export function entrantFolders(root: string): string[] {
  return collectionsOf(root)
    .filter((collection) => collection.kind === "entrant")
    .flatMap((collection) => idsIn(collection).map((id) => join(collection.folder, id)));
}
