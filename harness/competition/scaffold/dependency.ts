import { existsSync, readdirSync, readFileSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { execa } from "execa";
import { InputError } from "../../support/errors.js";
import { packageRoot } from "../../support/paths.js";
import { withTemporaryFolder } from "../../support/temporary.js";
import type { Files } from "./write-files.js";

export const PACKAGE_NAME = "cbp-harness";

/** Where npm got this copy of the package. `unknown` is a checkout, or a global or linked install. */
export type PackageOrigin = { kind: "spec"; spec: string } | { kind: "archive"; path: string } | { kind: "unknown" };

/** How a new project depends on this package, and the files that it must hold for that. */
export interface Dependency {
  spec: string;
  files: Files;
}

function versionOf(root: string): string {
  return JSON.parse(readFileSync(join(root, "package.json"), "utf8")).version;
}

function lockRecord(modules: string): { resolved?: string; link?: boolean } | undefined {
  try {
    const lock = JSON.parse(readFileSync(join(modules, ".package-lock.json"), "utf8"));
    return lock.packages[`node_modules/${PACKAGE_NAME}`];
  } catch {
    return undefined;
  }
}

export function packageOrigin(root: string = packageRoot): PackageOrigin {
  const modules = dirname(resolve(root));
  const record = basename(modules) === "node_modules" ? lockRecord(modules) : undefined;
  if (!record || record.link) return { kind: "unknown" };
  const { resolved } = record;
  if (resolved === undefined || resolved.includes(`/${PACKAGE_NAME}/-/`))
    return { kind: "spec", spec: `^${versionOf(root)}` };
  // A token in the address must not end up in a repository that students read.
  if (!resolved.startsWith("file:")) return { kind: "spec", spec: resolved.replace(/(?<=https?:\/\/)[^/]*@/, "") };
  const path = resolve(dirname(modules), resolved.slice("file:".length));
  return existsSync(path) && /\.(tgz|tar\.gz)$/.test(path) ? { kind: "archive", path } : { kind: "unknown" };
}

function packThisCopy(): Promise<Buffer> {
  // A checkout has to build its types first. An installed copy has them, but not the script that builds them.
  const scripts = existsSync(join(packageRoot, "scripts")) ? [] : ["--ignore-scripts"];
  return withTemporaryFolder(async (folder) => {
    const args = ["pack", "--loglevel=error", "--pack-destination", folder, ...scripts];
    const result = await execa("npm", args, { cwd: packageRoot, reject: false });
    if (result.failed)
      throw new InputError(`\`npm pack\` failed in ${packageRoot}: ${result.stderr || result.shortMessage}`);
    return readFileSync(join(folder, readdirSync(folder)[0]));
  });
}

/** This very copy, as an archive inside the project: no other machine can reach a file on this one. */
export async function vendoredDependency(origin: PackageOrigin = packageOrigin()): Promise<Dependency> {
  const file = `vendor/${PACKAGE_NAME}-${versionOf(packageRoot)}.tgz`;
  const archive = origin.kind === "archive" ? readFileSync(origin.path) : await packThisCopy();
  return { spec: `file:${file}`, files: { [file]: archive } };
}

/** The registry's version, git URL or archive that this copy came from, unless `requested` names another. */
export async function chooseDependency(requested?: string): Promise<Dependency> {
  if (requested !== undefined && /^[^:]*(:[\\/][^/].*)?\.(tgz|tar\.gz)$/.test(requested)) {
    if (!existsSync(requested)) throw new InputError(`There is no archive ${requested}.`);
    return vendoredDependency({ kind: "archive", path: requested });
  }
  const origin: PackageOrigin = requested === undefined ? packageOrigin() : { kind: "spec", spec: requested };
  return origin.kind === "spec" ? { spec: origin.spec, files: {} } : vendoredDependency(origin);
}

const GIT_SPEC =
  /^(git(\+\w+)?:|ssh:|(github|gitlab|bitbucket|gist):|[\w.-]+@[\w.-]+:|\w[\w.-]*\/[\w.-]+(#|$)|https?:.*\.git(#|$)|https?:\/\/(www\.)?(github\.com|gitlab\.com|bitbucket\.org)\/[^/]+\/[^/#]+\/?(#|$))/;

/** The setting without which npm 12 refuses to install `spec`, if there is one. */
export function npmSettingFor(spec: string): "allow-git" | "allow-remote" | undefined {
  if (GIT_SPEC.test(spec)) return "allow-git";
  return /^https?:/.test(spec) ? "allow-remote" : undefined;
}
