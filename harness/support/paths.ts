import { realpathSync, statSync } from "node:fs";
import { homedir } from "node:os";
import { join, resolve } from "node:path";
import { fileURLToPath } from "node:url";

/** The folder that holds this package's `package.json`. */
export const packageRoot: string = fileURLToPath(new URL("../..", import.meta.url));

/** A file of the built package, such as a child process's script. */
export function builtFile(path: string): string {
  return join(packageRoot, "dist", path);
}

/** Where converted traces and results are kept: `CBP_CACHE`, or the platform's cache folder. */
export function cacheFolder(env: NodeJS.ProcessEnv = process.env, platform: string = process.platform): string {
  if (env.CBP_CACHE) return resolve(env.CBP_CACHE);
  if (platform === "win32") return join(env.LOCALAPPDATA || join(homedir(), "AppData", "Local"), "cbp-harness");
  if (platform === "darwin") return join(homedir(), "Library", "Caches", "cbp-harness");
  return join(env.XDG_CACHE_HOME || join(homedir(), ".cache"), "cbp-harness");
}

export function realPath(path: string): string {
  try {
    return realpathSync.native(path);
  } catch {
    return resolve(path);
  }
}

export function isFolder(path: string): boolean {
  try {
    return statSync(path).isDirectory();
  } catch {
    return false;
  }
}
