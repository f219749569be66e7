import { existsSync, mkdirSync } from "node:fs";
import { dirname, resolve, sep } from "node:path";
import { InputError } from "./errors.js";
import { cacheFolder } from "./paths.js";

const ROOM = "Make room";
const PERMISSIONS = "Check the permissions";
const PATH = "Check the path";

const CAUSES: Record<string, [cause: string, fix: string]> = {
  ENOSPC: ["the disk is full", ROOM],
  EDQUOT: ["the disk quota is used up", ROOM],
  EFBIG: ["the file would be larger than is allowed", "Raise the limit"],
  EACCES: ["permission is denied", PERMISSIONS],
  EPERM: ["permission is denied", PERMISSIONS],
  EROFS: ["the disk is read-only", "Make it writable"],
  ENOTDIR: ["part of the path is a file, not a folder", PATH],
  EEXIST: ["part of the path is a file, not a folder", PATH],
  EISDIR: ["it is a folder", PATH],
  ENOENT: ["it does not exist", PATH],
  ELOOP: ["its links go round in a circle", PATH],
  ENAMETOOLONG: ["its name is too long", PATH],
  EIO: ["the disk reports an error", "Check the disk"],
};

/** A file could not be written. The message names it, the cause and the fix. */
export class WriteError extends InputError {
  /** The system's name for the cause, such as `ENOSPC`. */
  readonly code: string;

  constructor(message: string, code: string, cause: unknown) {
    super(message, { cause });
    this.code = code;
  }
}

/** Node reports any failure to make a folder's parents as ENOENT. Making the first of them alone gives the real one. */
function codeOf(error: unknown): string {
  const { code = "", syscall, path } = (error ?? {}) as NodeJS.ErrnoException;
  if (code !== "ENOENT" || syscall !== "mkdir" || !path) return code;
  let folder = resolve(path);
  while (!existsSync(dirname(folder)) && folder !== dirname(folder)) folder = dirname(folder);
  try {
    mkdirSync(folder);
    return code;
  } catch (refusal) {
    return (refusal as NodeJS.ErrnoException).code ?? code;
  }
}

/** Why a file operation failed, in words; `undefined` for any other error. */
export function diskProblem(error: unknown): string | undefined {
  return CAUSES[codeOf(error)]?.[0];
}

const isInCache = (path: string) => `${resolve(path)}${sep}`.startsWith(cacheFolder() + sep);

/** The error to throw when writing `path` failed. One that is not the disk's is returned as it is. */
export function writeFailure(path: string, error: unknown): unknown {
  const code = codeOf(error);
  if (error instanceof WriteError || !CAUSES[code]) return error;
  const [cause, fix] = CAUSES[code];
  const message = isInCache(path)
    ? `Cannot write to the cache ${cacheFolder()}: ${cause}. ${fix}, or set CBP_CACHE to another folder.`
    : `Cannot write ${path}: ${cause}. ${fix}, or write it somewhere else.`;
  return new WriteError(message, code, error);
}

/** Runs `work`, and turns a failure of the disk into an error that says whether the cache or an input is at fault. */
export async function explainingDiskErrors<Result>(cache: string, work: () => Promise<Result>): Promise<Result> {
  try {
    return await work();
  } catch (error) {
    const problem = diskProblem(error);
    if (!problem || error instanceof InputError) throw error;
    const { path, syscall } = error as NodeJS.ErrnoException;
    if (path && !path.startsWith(cache) && syscall !== "mkdir")
      throw new InputError(`Cannot read ${path}: ${problem}.`);
    throw writeFailure(cache, error);
  }
}

/** Words for a failed system call that no code on the way has explained. */
export function describeSystemError(error: NodeJS.ErrnoException): string {
  const [cause, fix] = CAUSES[codeOf(error)] ?? [error.message, PATH];
  const { path } = error;
  const elsewhere = path && isInCache(path) ? ", or set CBP_CACHE to another folder" : "";
  return `${path ? `Cannot use ${path}` : `Cannot ${error.syscall} a file`}: ${cause}. ${fix}${elsewhere}.`;
}
