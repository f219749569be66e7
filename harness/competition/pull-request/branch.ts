import { type Competition, parseRules, RULES_FILE, type Rules } from "../../rules/index.js";
import { InputError } from "../../support/errors.js";
import { shellWord } from "../../support/escape.js";
import { askGit, changedPaths, findCommit, listCommittedFiles, mergeBases, readFiles, repositoryRoot } from "../git.js";
import { type ChangedPaths, scopeOf } from "./scope.js";

/** A branch against its base. The rules are the base's, whatever the branch or the working tree says. */
export interface Branch extends Competition {
  base: string;
  /** The base as the user named it. */
  baseName: string;
  /** It was picked for want of an `upstream`, and in a fork it stays as old as the fork. */
  baseMayBeFork: boolean;
  head: string;
  /** Where the branch left the base. */
  forkPoint: string;
  scope: ChangedPaths;
}

const USUAL_BASES = [
  "upstream/HEAD",
  "upstream/main",
  "upstream/master",
  "origin/HEAD",
  "origin/main",
  "main",
  "master",
];

async function usualBase(root: string): Promise<string> {
  for (const name of USUAL_BASES) if (await findCommit(root, name)) return name;
  throw new InputError("There is no main branch to compare with. Name the branch that you submit to with --base.");
}

/** Such as `github.com/course/contest`, from an address in any of git's forms. */
function repositoryKey(url: string): string {
  return url
    .toLowerCase()
    .replace(/^(\w+:\/\/)?([^@/]*@)?|(\.git)?\/*$/g, "")
    .replace(":", "/");
}

async function mayBeFork(root: string, baseName: string, { repository }: Rules): Promise<boolean> {
  if (baseName.startsWith("upstream/")) return false;
  const origin = await askGit(root, "config", "--get", "remote.origin.url");
  return origin !== undefined && repositoryKey(origin) !== repositoryKey(repository ?? "");
}

/** For whoever runs the check in a clone of their own, whose idea of the base may be out of date. */
export function describeBase({ baseName, base, baseMayBeFork, rules }: Branch): string {
  const compared = `Compared with ${baseName}, at commit ${base.slice(0, 7)}.`;
  if (baseName.startsWith("upstream/")) return `${compared} \`git fetch upstream\` brings it up to date.`;
  if (!baseMayBeFork) return compared;
  const address = rules.repository ? shellWord(rules.repository) : "<the competition's address>";
  const fix = `If so, run \`git remote add upstream ${address}\` and \`git fetch upstream\`, and check again.`;
  return `${compared}\nwarning: ${baseName} may be your fork's copy, which lacks the competition's newer rules and entries. ${fix}`;
}

async function requireCommit(root: string, ref: string): Promise<string> {
  const commit = await findCommit(root, ref);
  if (commit) return commit;
  throw new InputError(`git knows no commit "${ref}". Check the name against \`git branch --all\`, or fetch it first.`);
}

export async function rulesAt(root: string, commit: string, name: string): Promise<Rules> {
  const files = (await listCommittedFiles(root, commit, RULES_FILE)).filter((file) => file.path === RULES_FILE);
  if (!files.length) throw new InputError(`${name} has no ${RULES_FILE}, so it is not a competition.`);
  return parseRules((await readFiles(root, files))[0], `${name}:${RULES_FILE}`);
}

export async function readBranch(
  cwd: string,
  refs: { base?: string | undefined; head?: string | undefined },
): Promise<Branch> {
  const root = await repositoryRoot(cwd);
  const baseName = refs.base ?? (await usualBase(root));
  const base = await requireCommit(root, baseName);
  const head = await requireCommit(root, refs.head ?? "HEAD");
  const rules = await rulesAt(root, base, baseName);
  const forkPoints = await mergeBases(root, base, head);
  if (!forkPoints.length) {
    throw new InputError(
      `This branch shares no history with ${baseName}. Branch from it; in a shallow clone, run \`git fetch --unshallow\`.`,
    );
  }
  // A change that shows against only one of several fork points would still be merged.
  const paths = await Promise.all(forkPoints.map((from) => changedPaths(root, from, head)));
  const baseMayBeFork = refs.base === undefined && (await mayBeFork(root, baseName, rules));
  return { root, rules, base, baseName, baseMayBeFork, head, forkPoint: forkPoints[0], scope: scopeOf(paths.flat()) };
}

export async function hasUncommittedEntries(root: string): Promise<boolean> {
  return (await askGit(root, "status", "--porcelain", "--", "submissions")) !== undefined;
}
