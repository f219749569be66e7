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

/** The files at or under `path` in a commit. */
export async function listCommittedFiles(root: string, commit: string, path: string): Promise<TreeFile[]> {
  return records(await git(root, ["ls-tree", "-r", "-z", "--long", commit, "--", path])).map((record) => {
    const tab = record.indexOf("\t");
    const [mode, , object, size] = record.slice(0, tab).split(/ +/);
    return { path: record.slice(tab + 1), kind: KINDS[mode] ?? "file", object, bytes: Number(size) || 0 };
  });
}

/** The files' bytes as committed, whatever filters and line-end settings this clone has. */
export async function readFiles(root: string, files: readonly TreeFile[]): Promise<Buffer[]> {
  const output = await git(root, ["cat-file", "--batch"], files.map((file) => `${file.object}\n`).join(""));
  let end = -1;
  return files.map((file) => {
    const start = output.indexOf("\n", end + 1) + 1;
    end = start + file.bytes;
    return output.subarray(start, end);
  });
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
