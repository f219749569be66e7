import { existsSync, lstatSync, readFileSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { type Competition, trackLimit } from "../rules/index.js";
import { parseSubmission, SUBMISSION_FILE } from "../rules/submission.js";
import { EntryError, InputError } from "../support/errors.js";
import type { Finding } from "../support/findings.js";
import { isFolder, realPath } from "../support/paths.js";
import { didYouMean } from "../support/suggest.js";
import { salvageClaim } from "./claim.js";
import { type Entry, type EntryKind, type EntryParams, refuse, withParams } from "./entry.js";
import { type FileOnDisk, listFiles, lookUpIn, refuseLink } from "./files.js";
import { CODE_FILE, readImported } from "./imports.js";
import { collectionHolding, isBundledPart, partsFor } from "./places.js";

export interface EntryOptions {
  /** Audits the entry in this track, whatever its `submission.json` says. */
  track?: string | undefined;
  /** Laid over the params of its `submission.json`. */
  params?: EntryParams | undefined;
}

export const DEFAULT_TRACK = "unlimited";
const MAIN_FILES = ["predictor.ts", "predictor.js"];

export function looksLikeEntry(folder: string): boolean {
  return [SUBMISSION_FILE, ...MAIN_FILES].some((name) => existsSync(join(folder, name)));
}

function readManifest(entry: Entry, path: string): void {
  const content = readFileSync(path);
  const parsed = parseSubmission(content);
  entry.manifest = parsed.ok ? parsed.value : { ...entry.manifest, ...salvageClaim(content) };
  if (parsed.ok) return;
  const message = parsed.problems.map((problem) => problem.message).join("\n");
  refuse("invalid-manifest", SUBMISSION_FILE, message, parsed.problems[0].line);
}

function mountParts(entry: Entry, files: Map<string, FileOnDisk>, { root, rules }: Competition): void {
  if (!entry.manifest.parts?.length) return;
  const known = partsFor(root, entry.bundled);
  for (const part of new Set(entry.manifest.parts)) {
    const folder = known.get(part);
    if (!folder) {
      const fix = didYouMean(part, known.keys()) || ` The parts are: ${[...known.keys()].join(", ") || "none"}.`;
      refuse("unknown-part", SUBMISSION_FILE, `There is no part "${part}" in submissions/parts.${fix}`);
    }
    if (entry.kind === "entrant" && rules.submissions.bundledParts === false && isBundledPart(folder)) {
      const message = `The rules forbid the parts that come with cbp-harness, and "${part}" is one. Take it out of "parts", and write your own.`;
      refuse("forbidden-part", SUBMISSION_FILE, message);
    }
    if ([...files.keys()].some((name) => name.startsWith(`${part}/`))) {
      const message = `The entry has its own folder ${part}/ and also lists the part "${part}". Take it out of "parts" to use your copy.`;
      refuse("part-conflict", SUBMISSION_FILE, message);
    }
    if (lstatSync(folder).isSymbolicLink()) refuseLink(part);
    entry.parts = { ...entry.parts, [part]: folder };
    for (const [name, file] of listFiles(folder, rules.submissions, `${part}/`)) files.set(name, file);
  }
}

/** Fills `entry` in step by step, so that one that fails late still has its name and track. */
function readFolder(entry: Entry, competition: Competition): void {
  const manifestPath = join(entry.folder, SUBMISSION_FILE);
  const manifestStats = lstatSync(manifestPath, { throwIfNoEntry: false });
  const { submissions, limits } = competition.rules;
  const readable = manifestStats?.isFile() && manifestStats.size <= submissions.fileBytes;
  if (readable) readManifest(entry, manifestPath);
  const files = listFiles(entry.folder, submissions);
  if (!readable) {
    const example = '{ "name": "My predictor", "authors": ["Me"], "track": "64k", "description": "" }';
    refuse("invalid-manifest", SUBMISSION_FILE, `${SUBMISSION_FILE} is missing. Add one, such as ${example}.`);
  }

  const main = MAIN_FILES.find((name) => files.has(name));
  if (!main) {
    const near = didYouMean(MAIN_FILES[0], files.keys()) ? " Check the spelling and case of its name." : "";
    refuse("missing-predictor", MAIN_FILES[0], `predictor.ts is missing. It must export the predictor.${near}`);
  }
  mountParts(entry, files, competition);
  entry.source = { files: readImported(main, (name) => files.get(name), limits.sourceBytes), main, params: {} };
}

function findingOf(error: unknown, file: string): Finding {
  if (error instanceof EntryError) return error.finding;
  const { syscall, code, path } = error as NodeJS.ErrnoException;
  if (!syscall) throw error;
  const name = path ? basename(path) : file;
  return { code: "unreadable", message: `${name} cannot be read (${code}). Check its permissions.`, file, line: 1 };
}

/** Reads one entry from a folder or a lone file. What is wrong with the entry itself becomes its `problem`. */
export function loadEntry(
  path: string,
  competition: Competition,
  options: EntryOptions & { kind?: EntryKind } = {},
): Entry {
  if (options.track !== undefined) trackLimit(competition.rules, options.track);
  let target = resolve(path);
  if (MAIN_FILES.includes(basename(target)) && existsSync(join(dirname(target), SUBMISSION_FILE))) {
    target = dirname(target);
  }
  const collection = collectionHolding(target, competition.root);
  // A link that the user names is theirs to follow; one among the submissions is an entrant's.
  const linked = collection !== undefined && lstatSync(target, { throwIfNoEntry: false })?.isSymbolicLink() === true;
  if (!linked && !existsSync(target)) throw new InputError(`There is no file or folder ${path}.`);
  const lone = !linked && !isFolder(target);
  if (lone && !CODE_FILE.test(target)) {
    throw new InputError(`${path} is not an entry: name a folder or a .ts or .js file. Traces go after --traces.`);
  }

  const id = lone ? basename(target).replace(CODE_FILE, "") : basename(target);
  const file = lone ? realPath(target) : undefined;
  const entry: Entry = {
    id,
    folder: file ? dirname(file) : target,
    kind: options.kind ?? collection?.kind ?? "entrant",
    bundled: collection?.bundled ?? false,
    lone,
    manifest: { name: id, authors: [], track: DEFAULT_TRACK, description: "" },
    source: { files: new Map(), main: file ? basename(file) : MAIN_FILES[0], params: {} },
    digest: "",
    parts: {},
  };
  try {
    if (linked) refuseLink(id);
    if (!lone) readFolder(entry, competition);
    else
      entry.source.files = readImported(
        entry.source.main,
        lookUpIn(entry.folder),
        competition.rules.limits.sourceBytes,
      );
  } catch (error) {
    entry.problem = findingOf(error, entry.source.main);
  }
  entry.manifest.track = options.track ?? entry.manifest.track;
  return withParams(entry, options.params ?? {});
}
