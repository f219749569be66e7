import { join, parse } from "node:path";
import { execa } from "execa";
import { InputError } from "../harness/support/errors.js";
import { packageRoot } from "../harness/support/paths.js";

export const CXX_FLAGS: readonly string[] = ["-std=c++17", "-O3", "-march=native"];

/** Compiles a C++ file of `bench/` into `folder`, and returns the program's path. */
export async function buildNative(source: string, folder: string): Promise<string> {
  const program = join(folder, parse(source).name);
  const result = await execa("g++", [...CXX_FLAGS, join(packageRoot, "bench", source), "-o", program], {
    reject: false,
  });
  if (result.code === "ENOENT") throw new InputError("The benchmark needs g++, which is not on PATH. Install it.");
  if (result.failed) throw new Error(result.message);
  return program;
}
