import { lstatSync, readdirSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { basename, join } from "node:path";
import { isIgnored } from "../../../entries/files.js";
import { byCodeUnit } from "../../../support/digest.js";

export interface FileItem {
  kind: "file";
  name: string;
  size: number;
  read(): Promise<Buffer>;
}

export interface FolderItem {
  kind: "folder";
  name: string;
  list(): Item[];
}

/** Something on disk or in a zip. A link is never followed: it could lead to a classmate's work. */
export type Item = FileItem | FolderItem | { kind: "link"; name: string };

/** One student's upload cannot be used. It gets a row with this reason, and the others are still graded. */
export class UploadFault extends Error {}

export function folderItem(name: string, children: () => Item[]): FolderItem {
  const list = (): Item[] =>
    children()
      .filter((item) => !isIgnored(item.name))
      .sort((a, b) => byCodeUnit(a.name, b.name));
  return { kind: "folder", name, list };
}

export function folderOnDisk(path: string): FolderItem {
  return folderItem(basename(path), () => readdirSync(path).map((name) => itemOnDisk(join(path, name))));
}

function itemOnDisk(path: string): Item {
  const name = basename(path);
  // A name in another encoding is listed, but cannot be found again.
  const stats = lstatSync(path, { throwIfNoEntry: false });
  if (stats?.isDirectory()) return folderOnDisk(path);
  if (stats && !stats.isFile()) return { kind: "link", name };
  return { kind: "file", name, size: stats?.size ?? 0, read: () => readFile(path) };
}
