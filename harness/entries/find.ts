import { existsSync } from "node:fs";
import { join, relative, sep } from "node:path";
import { type Competition, trackLimit } from "../rules/index.js";
import { SUBMISSION_FILE } from "../rules/submission.js";
import { InputError } from "../support/errors.js";
import type { Finding } from "../support/findings.js";
import { isFolder, realPath } from "../support/paths.js";
import { didYouMean } from "../support/suggest.js";
import { type Entry, entryPath } from "./entry.js";
import { CODE_FILE } from "./imports.js";
import { type EntryOptions, loadEntry, looksLikeEntry } from "./load.js";
import { collectionHolding, collectionsOf, idsIn, subfolders } from "./places.js";

/** Each id's folder, and after them the entrants' folders whose id a reference or textbook entry has. */
function catalogue(root: string): { byId: Map<string, string>; clashing: string[] } {
  const byId = new Map<string, string>();
  const clashing: string[] = [];
  for (const collection of collectionsOf(root)) {
    for (const id of idsIn(collection)) {
      if (!byId.has(id)) byId.set(id, join(collection.folder, id));
      else if (collection.kind === "entrant") clashing.push(join(collection.folder, id));
    }
  }
  return { byId, clashing };
}

/** An entrant must not pass for a baseline by taking its id. */
function asClashing(entry: Entry): Entry {
  const message = `The id "${entry.id}" belongs to a reference or textbook entry. Rename the folder.`;
  const problem: Finding = { code: "id-taken", message, file: SUBMISSION_FILE, line: 1 };
  return { ...entry, id: `submissions/${entry.id}`, problem };
}

function pathsNamed(name: string, byId: ReadonlyMap<string, string>, root: string): string[] {
  if (name === "") throw new InputError("An entry's name is empty. Give its id or its path.");
  if (looksLikeEntry(name) || (CODE_FILE.test(name) && existsSync(name))) return [name];
  const known = byId.get(name);
  if (known) return [known];
  if (!existsSync(name)) {
    const fix = didYouMean(name, byId.keys()) || " `cbp audit` lists the ids; a path to a folder or file works too.";
    throw new InputError(`There is no entry "${name}".${fix}`);
  }
  if (!isFolder(name)) return [name];
  const inside = subfolders(name).map((child) => join(name, child));
  if (inside.some(looksLikeEntry)) return inside.filter(looksLikeEntry);
  if (collectionHolding(realPath(name), root)) return [name];
  throw new InputError(`${name} holds no predictor.ts and no entries. Traces go after --traces.`);
}

/** Different entries with one name, such as two students' `predictor.ts`, go by their paths. */
function withDistinctIds(entries: Entry[]): Entry[] {
  const distinct = [...new Map(entries.map((entry) => [realPath(entryPath(entry)), entry])).values()];
  const uses = new Map<string, number>();
  for (const { id } of distinct) uses.set(id, (uses.get(id) ?? 0) + 1);
  return distinct.map((entry) => {
    if (uses.get(entry.id) === 1 || entry.kind !== "entrant") return entry;
    const path = relative(".", entryPath(entry)).replaceAll(sep, "/");
    return { ...entry, id: path.includes("/") ? path : `./${path}` };
  });
}

/**
 * Loads entries by id, by path, or by a folder that holds them. With no names it loads all of the competition's and
 * the bundled ones, and then `track` picks that track's entries instead of moving them there.
 */
export function findEntries(names: readonly string[], competition: Competition, options: EntryOptions = {}): Entry[] {
  const { byId, clashing } = catalogue(competition.root);
  if (names.length > 0) {
    const paths = names.flatMap((name) => pathsNamed(name, byId, competition.root));
    return withDistinctIds(paths.map((path) => loadEntry(path, competition, options)));
  }
  const { track, params } = options;
  if (track !== undefined) trackLimit(competition.rules, track);
  const load = (path: string): Entry => loadEntry(path, competition, { params });
  const all = [...[...byId.values()].map(load), ...clashing.map(load).map(asClashing)];
  return all.filter((entry) => track === undefined || entry.manifest.track === track);
}

/** For a command that takes a single entry. */
export function oneEntry(name: string, competition: Competition, options: EntryOptions): Entry {
  const [entry, ...others] = findEntries([name], competition, options);
  if (others.length > 0)
    throw new InputError(`${name} holds ${others.length + 1} entries. Name one, such as ${entry.id}.`);
  return entry;
}
