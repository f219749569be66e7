import { existsSync, lstatSync, readdirSync } from "node:fs";
import { basename, join, resolve } from "node:path";
import { entryProblem } from "../../entries/eligibility.js";
import type { Entry } from "../../entries/entry.js";
import { isIgnored } from "../../entries/files.js";
import { findEntries } from "../../entries/find.js";
import { CODE_FILE } from "../../entries/imports.js";
import { loadEntry, looksLikeEntry } from "../../entries/load.js";
import { type Competition, type Rules, trackProblem } from "../../rules/index.js";
import { SUBMISSION_FILE } from "../../rules/submission.js";
import { InputError } from "../../support/errors.js";
import { isFolder } from "../../support/paths.js";
import { ownersOf } from "../entry-names.js";

/** What some students handed in: an entry, or the reason why none could be found in it. */
export type Upload = { students: string[] } & ({ entry: Entry } | { fault: string });

const ARCHIVE = /\.(zip|tar|tgz|gz|bz2|xz|7z|rar)$/i;
const CURATED = /(^|[\\/])submissions[\\/](reference|textbook|parts)$/;
const MAX_DEPTH = 5;

/** The track that every entry is audited in, if there is just one such. */
export function gradedTrack({ grading, tracks }: Rules): string | undefined {
  const names = Object.keys(tracks);
  return grading?.track ?? (names.length === 1 ? names[0] : undefined);
}

function namesIn(folder: string): string[] {
  return readdirSync(folder)
    .filter((name) => !isIgnored(name))
    .sort();
}

/** Uploads are often wrapped in a folder or two. Links are not followed: one could lead to a classmate's work. */
function entriesBelow(folder: string, depth = 0): string[] {
  if (looksLikeEntry(folder)) return [folder];
  if (depth === MAX_DEPTH) return [];
  return namesIn(folder)
    .map((name) => join(folder, name))
    .filter((path) => lstatSync(path).isDirectory() && !CURATED.test(path))
    .flatMap((path) => entriesBelow(path, depth + 1));
}

/** The one folder or file to load, or why there is none. */
function locate(path: string): { path: string } | { fault: string } {
  const stats = lstatSync(path);
  if (stats.isSymbolicLink()) return { fault: `${basename(path)} is a link. Hand in the files themselves.` };
  if (!stats.isDirectory()) {
    return CODE_FILE.test(path) ? { path } : { fault: `${basename(path)} is an archive. Unpack it into a folder.` };
  }
  const folders = entriesBelow(path);
  if (folders.length > 1) {
    return { fault: `There are ${folders.length} entries here, such as ${basename(folders[0])}. Hand in only one.` };
  }
  const home = folders[0] ?? path;
  if (existsSync(join(home, SUBMISSION_FILE))) return { path: home };
  const files = namesIn(home).filter((name) => CODE_FILE.test(name) || ARCHIVE.test(name));
  const main = files.find((name) => /^predictor\.[jt]s$/.test(name)) ?? (files.length === 1 ? files[0] : undefined);
  return main ? locate(join(home, main)) : { fault: "There is no predictor.ts. Hand it in with the files it imports." };
}

/** One student's upload: an entry's folder, a folder around one, or a lone file. */
export function readUpload(student: string, path: string, competition: Competition): Upload {
  const found = locate(path);
  if ("fault" in found) return { students: [student], fault: found.fault };
  const entry = loadEntry(found.path, competition, { track: gradedTrack(competition.rules), kind: "entrant" });
  // A lone file would otherwise pick the track without a limit, whether or not these rules have one.
  if (!entryProblem(entry, competition.rules) && trackProblem(competition.rules, entry.manifest.track)) {
    return { students: [student], fault: `There is no ${SUBMISSION_FILE} to name the track. Add one.` };
  }
  return { students: [student], entry };
}

export function requireFolder(folder: string): string {
  if (isFolder(folder)) return resolve(folder);
  throw new InputError(`There is no folder ${folder}. Name one that holds a folder or a .ts file for each student.`);
}

/** Each item of `folder` is one student's, under the name that the course's own system gave it. */
export function collectedSubmissions(path: string, competition: Competition): Upload[] {
  const folder = requireFolder(path);
  if (existsSync(join(folder, SUBMISSION_FILE))) return [readUpload(basename(folder), folder, competition)];
  return namesIn(folder).flatMap((name) => {
    const item = join(folder, name);
    if (isFolder(item)) return CURATED.test(item) ? [] : readUpload(name, item, competition);
    if (!CODE_FILE.test(name) && !ARCHIVE.test(name)) return [];
    return readUpload(name.replace(/(\.tar)?\.\w+$/, ""), item, competition);
  });
}

/** The merged entries, each for all of its owners. */
export function mergedSubmissions(competition: Competition): Upload[] {
  const track = gradedTrack(competition.rules);
  return findEntries([], competition)
    .filter((entry) => entry.kind === "entrant")
    .map((entry) => ({
      students: ownersOf(entry.folder, entry.manifest),
      entry: { ...entry, manifest: { ...entry.manifest, track: track ?? entry.manifest.track } },
    }));
}
