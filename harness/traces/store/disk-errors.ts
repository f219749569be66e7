import { InputError } from "../../support/errors.js";

const CAUSES: Record<string, string> = {
  ENOSPC: "the disk is full",
  EDQUOT: "the disk quota is used up",
  EFBIG: "the file would be larger than is allowed",
  EACCES: "permission is denied",
  EPERM: "permission is denied",
  EROFS: "the disk is read-only",
  ENOTDIR: "part of the path is a file, not a folder",
  EEXIST: "part of the path is a file, not a folder",
  EISDIR: "it is a folder",
  ENOENT: "it does not exist",
  ELOOP: "its links go round in a circle",
  ENAMETOOLONG: "its name is too long",
  EIO: "the disk reports an error",
};

/** Why a file operation failed, in words; `undefined` for any other error. */
export function diskProblem(error: unknown): string | undefined {
  return CAUSES[(error as NodeJS.ErrnoException)?.code ?? ""];
}

/** Runs `work`, and turns a failure of the disk into an error that says whether the cache or an input is at fault. */
export async function explainingDiskErrors<Result>(cache: string, work: () => Promise<Result>): Promise<Result> {
  try {
    return await work();
  } catch (error) {
    const problem = diskProblem(error);
    if (!problem) throw error;
    const { path, syscall } = error as NodeJS.ErrnoException;
    if (path && !path.startsWith(cache) && syscall !== "mkdir")
      throw new InputError(`Cannot read ${path}: ${problem}.`);
    throw new InputError(
      `Cannot write to the cache ${cache}: ${problem}. Fix that, or set CBP_CACHE to another folder.`,
    );
  }
}
