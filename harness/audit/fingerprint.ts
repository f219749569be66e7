import { existsSync, readdirSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { sha256 } from "../support/digest.js";

/** The `package.json` of the copy of `name` that code under `root` loads. */
function installedManifest(root: string, name: string): string[] {
  const folders = createRequire(join(root, "package.json")).resolve.paths(name) ?? [];
  return folders
    .map((folder) => join(folder, name, "package.json"))
    .filter((path) => existsSync(path))
    .slice(0, 1);
}

/** Changes with any byte of the built package under `root`, and with the version of any dependency. */
export function fingerprintOf(root: string): string {
  const manifest = join(root, "package.json");
  const dependencies = Object.keys(JSON.parse(readFileSync(manifest, "utf8")).dependencies ?? {});
  const scripts = readdirSync(join(root, "dist"), { recursive: true, encoding: "utf8" })
    .filter((name) => name.endsWith(".js"))
    .sort()
    .map((name) => join(root, "dist", name));
  const files = [manifest, ...dependencies.flatMap((name) => installedManifest(root, name)), ...scripts];
  return sha256(Buffer.concat(files.map((path) => readFileSync(path))));
}
