import { type ChildProcess, fork } from "node:child_process";
import { realpathSync } from "node:fs";
import { join } from "node:path";
import { builtFile, packageRoot } from "../../support/paths.js";

/** Node's permission model: no writing, no processes, no threads, no add-ons, and reading only below `folders`. */
export function fenceFlags(folders: readonly string[]): string[] {
  const permission = process.allowedNodeEnvironmentFlags.has("--permission")
    ? "--permission"
    : "--experimental-permission";
  const readable = [builtFile(""), ...folders].flatMap((folder) => [folder, realpathSync(folder)]);
  const paths = [join(packageRoot, "package.json"), ...new Set(readable.map((folder) => join(folder, "*")))];
  return [permission, ...paths.map((path) => `--allow-fs-read=${path}`)];
}

/**
 * Starts a built script that runs compiled predictors, with the parent's id as its argument. It gets none of the
 * environment, which in CI may hold secrets.
 */
export function forkFenced(script: string, readable: readonly string[]): ChildProcess {
  return fork(builtFile(script), [String(process.pid)], {
    // A predictor is one long-running function, which V8 would never move from its baseline compiler.
    execArgv: [...fenceFlags(readable), "--no-liftoff", "--expose-gc", "--no-warnings"],
    env: {},
    serialization: "advanced",
    stdio: ["ignore", "ignore", "pipe", "ipc"],
  });
}
