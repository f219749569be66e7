import { lstatSync, opendirSync, type Stats } from "node:fs";
import { join } from "node:path";
import type { Rules } from "../rules/index.js";
import { formatCount } from "../support/numbers.js";
import { refuse } from "./entry.js";

export interface FileOnDisk {
  path: string;
  size: number;
}

/** Finds a file by its name inside the entry, which has forward slashes. */
export type FileLookup = (name: string) => FileOnDisk | undefined;

/** What editors and package managers leave in a folder is no part of an entry. */
export function isIgnored(name: string): boolean {
  return name.startsWith(".") || name === "node_modules" || name === "__MACOSX";
}

export function refuseLink(name: string): never {
  refuse("link", name, `${name} is a link, which could lead out of the entry. Replace it with a copy of its target.`);
}

function refuseUnlessPlain(stats: Stats, name: string): void {
  if (stats.isSymbolicLink()) refuseLink(name);
  if (!stats.isFile() && !stats.isDirectory()) {
    refuse("special-file", name, `${name} is a pipe, socket or device. An entry holds plain files only; remove it.`);
  }
}

/** Reads one name at a time, so that a folder of a million files is refused as fast as one of a hundred. */
function* namesIn(folder: string): Iterable<string> {
  const listing = opendirSync(folder);
  try {
    for (let item = listing.readSync(); item; item = listing.readSync()) if (!isIgnored(item.name)) yield item.name;
  } finally {
    listing.closeSync();
  }
}

/** Every file below `folder`, by `prefix` plus its relative name. Opens none of them, and follows no link. */
export function listFiles(
  folder: string,
  limits: Pick<Rules["submissions"], "files" | "fileBytes">,
  prefix = "",
): Map<string, FileOnDisk> {
  const found: { name: string; path: string; stats: Stats }[] = [];
  const counts = { files: 0, folders: 0 };
  const walk = (parent: string, parentName: string): void => {
    for (const child of namesIn(parent)) {
      const [name, path] = [parentName + child, join(parent, child)];
      const stats = lstatSync(path);
      const kind = stats.isDirectory() ? "folders" : "files";
      if (++counts[kind] > limits.files) {
        const message = `The entry holds more than ${limits.files} ${kind}. Keep only the predictor and its notes in its folder.`;
        refuse("too-many-files", "submission.json", message);
      }
      if (stats.isDirectory()) walk(path, `${name}/`);
      else found.push({ name, path, stats });
    }
  };
  walk(folder, prefix);

  // Sorted first, so that every file system reports the same fault.
  found.sort((a, b) => (a.name < b.name ? -1 : 1));
  for (const { name, stats } of found) {
    refuseUnlessPlain(stats, name);
    if (stats.size > limits.fileBytes) {
      const message = `${name} has ${formatCount(stats.size)} bytes, and the limit for one file is ${formatCount(limits.fileBytes)}. Shrink it, or keep it elsewhere.`;
      refuse("file-too-large", name, message);
    }
  }
  return new Map(found.map(({ name, path, stats }) => [name, { path, size: stats.size }]));
}

/** For a lone file, whose folder may hold anything: looks only at the names asked for. */
export function lookUpIn(folder: string): FileLookup {
  return (name) => {
    let path = folder;
    let stats: Stats | undefined;
    for (const step of name.split("/")) {
      if (stats?.isFile() || isIgnored(step) || /[\\\0]/.test(step) || step.length > 255) return undefined;
      path = join(path, step);
      stats = lstatSync(path, { throwIfNoEntry: false });
      if (!stats) return undefined;
      refuseUnlessPlain(stats, name);
    }
    return stats?.isFile() ? { path, size: stats.size } : undefined;
  };
}
