import { execa } from "execa";
import { InputError } from "../support/errors.js";

/** A file in a commit. */
export interface TreeFile {
  path: string;
  kind: "file" | "link" | "submodule";
  object: string;
  bytes: number;
}

const KINDS: Record<string, TreeFile["kind"]> = { "120000": "link", "160000": "submodule" };

async function attempt(cwd: string, args: string[], input?: string): Promise<{ output?: Buffer; complaint: string }> {
  const env = { GIT_LITERAL_PATHSPECS: "1", GIT_NO_REPLACE_OBJECTS: "1" };
  const result = await execa("git", args, {
    cwd,
    env,
    input: input ?? "",
    encoding: "buffer",
    reject: false,
    // A commit's traces may be read.
    maxBuffer: 2 ** 31,
    stripFinalNewline: false,
  });
  if (result.code === "ENOENT") throw new InputError("git is not installed, or not on the PATH. Install it first.");
  const complaint = Buffer.from(result.stderr).toString().trim();
  return result.failed ? { complaint } : { output: Buffer.from(result.stdout), complaint };
}

async function git(cwd: string, args: string[], input?: string): Promise<Buffer> {
  const { output, complaint } = await attempt(cwd, args, input);
  if (!output) throw new InputError(`git ${args[0]} failed in ${cwd}: ${complaint}`);
  return output;
}

/** What git prints, or undefined where it has no answer. */
export async function askGit(cwd: string, ...args: string[]): Promise<string | undefined> {
  return (await attempt(cwd, args)).output?.toString().trim() || undefined;
}

const records = (output: Buffer): string[] => output.toString().split("\0").filter(Boolean);

export async function repositoryRoot(cwd: string): Promise<string> {
  const { output, complaint } = await attempt(cwd, ["rev-parse", "--show-toplevel"]);
  if (!output) throw new InputError(`Run this in a clone of the competition's repository. git says: ${complaint}`);
  return output.toString().replace(/\r?\n$/, "");
}

export function findCommit(root: string, ref: string): Promise<string | undefined> {
  return askGit(root, "rev-parse", "--verify", "--quiet", "--end-of-options", `${ref}^{commit}`);
}

/** Two branches that were merged into each other have several. */
export async function mergeBases(root: string, base: string, head: string): Promise<string[]> {
  return (await askGit(root, "merge-base", "--all", base, head))?.split("\n") ?? [];
}

/** A rename gives both of its paths. */
export async function changedPaths(root: string, from: string, to: string): Promise<string[]> {
  const options = ["-r", "-z", "--name-only", "--no-renames", "--ignore-submodules=none"];
  return records(await git(root, ["diff-tree", ...options, from, to]));
}

/** The files at or under `paths` in a commit. */
export async function listCommittedFiles(root: string, commit: string, ...paths: string[]): Promise<TreeFile[]> {
  return records(await git(root, ["ls-tree", "-r", "-z", "--long", commit, "--", ...paths])).map((record) => {
    const tab = record.indexOf("\t");
    const [mode, , object, size] = record.slice(0, tab).split(/ +/);
    return { path: record.slice(tab + 1), kind: KINDS[mode] ?? "file", object, bytes: Number(size) || 0 };
  });
}

/** The files' bytes as committed, whatever filters and line-end settings this clone has. */
export async function readFiles(root: string, files: readonly Pick<TreeFile, "object">[]): Promise<Buffer[]> {
  const output = await git(root, ["cat-file", "--batch"], files.map((file) => `${file.object}\n`).join(""));
  let next = 0;
  return files.map(() => {
    const start = output.indexOf("\n", next) + 1;
    // The line before each file ends in its size. One that this clone lacks has no size, and no content.
    const bytes = Number(output.toString("latin1", next, start).split(" ")[2]);
    next = Number.isNaN(bytes) ? start : start + bytes + 1;
    return output.subarray(start, start + (bytes || 0));
  });
}

/** Every version of the wanted files under `folder` that this branch itself has held, newest first. None without git. */
export async function pastVersions(
  root: string,
  folder: string,
  isWanted: (path: string) => boolean,
): Promise<{ path: string; content: Buffer }[]> {
  const options = ["--first-parent", "-m", "--raw", "-z", "--no-abbrev", "--no-renames", "--relative", "--format="];
  const log = await askGit(root, "log", ...options, "--diff-filter=AM", "--", folder).catch(() => undefined);
  const changes = [...(log ?? "").matchAll(/:\d+ 100\d+ \w+ (\w+) [AM]\0([^\0]+)/g)];
  const versions = changes.map(([, object, path]) => ({ object, path })).filter(({ path }) => isWanted(path));
  const contents = versions.length ? await readFiles(root, versions) : [];
  return versions.map(({ path }, i) => ({ path, content: contents[i] }));
}

/** Whether the working tree holds exactly what `commit` does at these paths, apart from files that git ignores. */
export async function matchesWorkingTree(root: string, commit: string, paths: readonly string[]): Promise<boolean> {
  const [changed, added] = await Promise.all([
    git(root, ["diff", "--name-only", "--no-ext-diff", commit, "--", ...paths]),
    git(root, ["ls-files", "--others", "--exclude-standard", "--", ...paths]),
  ]);
  return changed.length + added.length === 0;
}

/** The user's GitHub login, where git's settings tell it. */
export async function configuredLogin(cwd: string): Promise<string | undefined> {
  const [user, email] = await Promise.all(
    ["github.user", "user.email"].map((key) => askGit(cwd, "config", "--get", key).catch(() => undefined)),
  );
  return user ?? /^(?:\d+\+)?([\w-]+)@users\.noreply\.github\.com$/i.exec(email ?? "")?.[1];
}

/** The logins as GitHub spells them, without an @; with none given, the user's own if it is known. */
export async function loginsOrOwn(cwd: string, logins?: string[]): Promise<string[]> {
  return (logins ?? [await configuredLogin(cwd)]).flatMap((login) => login?.replace(/^@/, "") ?? []);
}
