// The check reads commits, and never the working tree: a student's may be behind the course's, or edited.

import { join, posix } from "node:path";
import type { Entry } from "../../entries/entry.js";
import { loadEntry } from "../../entries/load.js";
import type { Competition } from "../../rules/index.js";
import { withTemporaryFolder } from "../../support/temporary.js";
import { listCommittedFiles, matchesWorkingTree, readFiles, type TreeFile } from "../git.js";
import { writeNewFiles } from "../scaffold/write-files.js";
import { entryFolder } from "./scope.js";

/** What an entry is judged by, apart from the rules and the traces. */
const STAFF_PATHS = ["submissions/reference", "submissions/textbook", "submissions/parts", "leaderboard/results"];

async function withFiles<T>(
  root: string,
  files: readonly TreeFile[],
  use: (folder: string) => T | Promise<T>,
): Promise<T> {
  const contents = await readFiles(root, files);
  return withTemporaryFolder((folder) => {
    writeNewFiles(folder, Object.fromEntries(files.map((file, i) => [file.path, contents[i]])));
    return use(folder);
  });
}

/** Lends `use` the competition with these paths as they are in `commit`. They are copied only if they differ here. */
async function withPathsAt<T>(
  { root, rules }: Competition,
  commit: string,
  paths: readonly string[],
  use: (competition: Competition) => T | Promise<T>,
): Promise<T> {
  if (paths.length === 0 || (await matchesWorkingTree(root, commit, paths))) return use({ root, rules });
  const files = (await listCommittedFiles(root, commit, ...paths)).filter(({ kind }) => kind === "file");
  return withFiles(root, files, (folder) => use({ root: folder, rules }));
}

/** The baselines, parts and standings of `commit`. */
export function withStaffFilesAt<T>(
  competition: Competition,
  commit: string,
  use: (competition: Competition) => T | Promise<T>,
): Promise<T> {
  return withPathsAt(competition, commit, STAFF_PATHS, use);
}

/** The committed files of the public set: its pack, folder or manifest, and any that lie beside it under its name. */
async function publicSetPaths({ root, rules }: Competition, commit: string): Promise<string[]> {
  const named = posix.normalize(rules.sets.public.replaceAll("\\", "/")).replace(/\/$/, "");
  if (named.startsWith("..") || /^(\/|\w:)/.test(named)) return [];
  const stemOf = (path: string): string => path.replace(/\.[^/]*$/, "");
  const stems = [stemOf(named), `traces/${named}`];
  const nearby = await listCommittedFiles(root, commit, posix.dirname(named), "traces");
  const belongs = (path: string): boolean =>
    [named, `traces/${named}`].some((folder) => path.startsWith(`${folder}/`)) || stems.includes(stemOf(path));
  const paths = nearby.map(({ path }) => path).filter(belongs);
  return paths.length ? [named, ...paths.filter((path) => !path.startsWith(`${named}/`))] : [];
}

/** The public set of `commit`. One that is not in git, such as a published set, is the same for every commit. */
export async function withPublicSetAt<T>(
  competition: Competition,
  commit: string,
  use: (competition: Competition) => T | Promise<T>,
): Promise<T> {
  return withPathsAt(competition, commit, await publicSetPaths(competition, commit), use);
}

/** The entry as committed in `repository`: no uncommitted edit, link or git filter has a say in what is scored. */
export function loadCommitted(
  repository: string,
  id: string,
  files: readonly TreeFile[],
  competition: Competition,
): Promise<Entry> {
  return withFiles(repository, files, (folder) =>
    loadEntry(join(folder, entryFolder(id)), competition, { kind: "entrant" }),
  );
}
