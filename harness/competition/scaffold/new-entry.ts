import { existsSync } from "node:fs";
import { dirname, join, relative, sep } from "node:path";
import type { Entry } from "../../entries/entry.js";
import { findEntries } from "../../entries/find.js";
import { curatedIds, isBundledPart, subfolders } from "../../entries/places.js";
import { type Competition, type Rules, trackLimit } from "../../rules/index.js";
import { parseSubmission, SUBMISSION_FILE, type Submission } from "../../rules/submission.js";
import { InputError } from "../../support/errors.js";
import { packageRoot, realPath } from "../../support/paths.js";
import { idProblem } from "../entry-names.js";
import { askGit, loginsOrOwn } from "../git.js";
import { SUBMISSION_SCHEMA_FILE } from "../rules/files.js";
import { type Files, formatJson, packageText, writeNewFiles } from "./write-files.js";

export interface NewEntryOptions {
  track?: string | undefined;
  /** The id or path of an entry to copy. */
  from?: string | undefined;
  authors: string[];
  owners: string[];
}

const MOST_INDEX_BITS = 12;
const COUNTER_BITS = 2;

function linkFrom(folder: string, target: string): string {
  return relative(folder, target).replaceAll(sep, "/");
}

/** The `node_modules/cbp-harness` that an editor would find from `folder`. */
function installedPackage(folder: string): string | undefined {
  const candidate = join(folder, "node_modules", "cbp-harness");
  if (existsSync(candidate)) return candidate;
  return folder === dirname(folder) ? undefined : installedPackage(dirname(folder));
}

/** The entry's own, so that it type-checks whatever lies around it, with the module rules that the bundler has. */
function editorConfig(folder: string): string {
  const sdk = ["harness/sdk/index.ts", "dist/sdk/index.d.ts"].map((file) => join(packageRoot, file)).find(existsSync);
  const hasTypes = existsSync(join(installedPackage(folder) ?? folder, "dist/sdk/index.d.ts"));
  const compilerOptions = {
    strict: true,
    noEmit: true,
    allowJs: true,
    allowImportingTsExtensions: true,
    skipLibCheck: true,
    target: "es2022",
    module: "preserve",
    moduleResolution: "bundler",
    types: [],
    ...(!hasTypes && sdk && { paths: { "cbp-harness/sdk": [linkFrom(folder, realPath(sdk))] } }),
  };
  return formatJson({ compilerOptions });
}

/** What `cbp new` writes, unless the rules name a template. */
export function starterSource(): string {
  return packageText("templates/entry/predictor.ts");
}

function starterFiles(limit: number | null): Files {
  const fitting = Math.floor(Math.log2((limit ?? Infinity) / COUNTER_BITS));
  const bits = Math.max(0, Math.min(MOST_INDEX_BITS, fitting));
  const source = starterSource().replace(/(?<=INDEX_BITS = )\d+/, String(bits));
  return { "predictor.ts": source };
}

function whyForbidden({ bundled, kind, parts }: Entry, { submissions }: Rules): string | undefined {
  if (submissions.fromChampions === false && bundled && kind === "reference") {
    return "the rules forbid starting from a champion";
  }
  const usesForbiddenParts = submissions.bundledParts === false && Object.values(parts).some(isBundledPart);
  return usesForbiddenParts ? "it is built from the bundled parts, which the rules forbid" : undefined;
}

function findOriginal(name: string, competition: Competition): Entry {
  const [original, ...others] = findEntries([name], competition);
  if (others.length) throw new InputError(`${name} holds several entries. Name one of them.`);
  if (original.problem) throw new InputError(`${name} cannot be copied: ${original.problem.message}`);
  const forbidden =
    original.id === competition.rules.submissions.template ? undefined : whyForbidden(original, competition.rules);
  if (forbidden)
    throw new InputError(
      `${name} cannot be copied: ${forbidden}. Leave out --from, or name a simpler entry such as gshare.`,
    );
  return original;
}

/** The source already holds the shared parts under their mounted names, so the copy needs nothing outside itself. */
function copiedFiles({ source, lone }: Entry): Files {
  const main = source.main.endsWith("js") ? "predictor.js" : "predictor.ts";
  if (lone && source.main !== main && source.files.has(main)) {
    throw new InputError(`${source.main} imports a ${main}, which is the name that it needs itself. Rename that file.`);
  }
  return Object.fromEntries([...source.files].map(([name, text]) => [name === source.main ? main : name, text]));
}

function defaultTrack(rules: Rules, original: Entry | undefined): string {
  const inherited = original && !original.lone ? original.manifest.track : undefined;
  if (inherited !== undefined && Object.hasOwn(rules.tracks, inherited)) return inherited;
  return rules.grading?.track ?? Object.keys(rules.tracks)[0];
}

function describe(original: Entry | undefined): string {
  if (!original) return "A table of two-bit counters, chosen by the branch's address.";
  const { name, authors } = original.manifest;
  return `Based on ${name}${authors.length ? ` by ${authors.join(", ")}` : ""}.`;
}

/** Makes `submissions/<id>/`, and returns its path. */
export function createEntry(id: string, competition: Competition, options: NewEntryOptions): string {
  const { root, rules } = competition;
  const folder = join(realPath(root), "submissions", id);
  const problem = idProblem(id, [...curatedIds(root), ...subfolders(join(root, "submissions"))]);
  if (problem) throw new InputError(problem);
  const from = options.from ?? rules.submissions.template;
  const original = from === undefined ? undefined : findOriginal(from, competition);
  const track = options.track ?? defaultTrack(rules, options.from === undefined ? undefined : original);
  const limit = trackLimit(rules, track);

  const schemaHome = existsSync(join(root, SUBMISSION_SCHEMA_FILE)) ? root : (installedPackage(folder) ?? packageRoot);
  const manifest: Submission = {
    $schema: linkFrom(folder, join(schemaHome === root ? realPath(root) : schemaHome, SUBMISSION_SCHEMA_FILE)),
    name: id,
    authors: options.authors.length ? options.authors : [id],
    ...(options.owners.length > 0 && { owners: options.owners }),
    track,
    description: describe(original),
    ...(original?.manifest.params && { params: original.manifest.params }),
  };
  const checked = parseSubmission(formatJson(manifest));
  if (!checked.ok) throw new InputError(checked.problems.map(({ message }) => message).join("\n"));

  const code = original ? copiedFiles(original) : starterFiles(limit);
  writeNewFiles(folder, { "tsconfig.json": editorConfig(folder), ...code, [SUBMISSION_FILE]: formatJson(manifest) });
  return folder;
}

/** Who a new entry is by and who owns it: those given, or else whoever git's settings name. */
export async function creditsFor(
  root: string,
  authors?: string[],
  logins?: string[],
): Promise<Pick<NewEntryOptions, "authors" | "owners">> {
  const gitName = await askGit(root, "config", "--get", "user.name").catch(() => undefined);
  const owners = await loginsOrOwn(root, logins);
  return { authors: authors ?? (gitName ? [gitName] : owners), owners };
}
