// Plain JavaScript with no imports from packages: this runs before anything is installed.
import { spawnSync } from "node:child_process";
import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync, rmSync, statSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";

export const root = fileURLToPath(new URL("..", import.meta.url));

const modified = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;

function install() {
  if (existsSync(join(root, "node_modules/esbuild"))) return;
  console.error("Installing dependencies…");
  const { status } = spawnSync("npm ci --include=dev --ignore-scripts --no-audit --no-fund", {
    cwd: root,
    shell: true,
    stdio: ["ignore", 2, 2],
  });
  if (status !== 0) throw new Error("`npm ci` failed. Check your connection to the npm registry, and run it again.");
}

async function transpile(source) {
  const { transform } = await import("esbuild");
  const options = { loader: "ts", format: "esm", target: "node20", sourcefile: source };
  return (await transform(readFileSync(source, "utf8"), options)).code;
}

/** What a moved or deleted source left in `dist/` would still be packed. */
function removeOrphans() {
  const dist = join(root, "dist");
  for (const file of existsSync(dist) ? readdirSync(dist, { recursive: true }) : []) {
    const source = join(root, "harness", file.replace(/\.(js|d\.ts)$/, ".ts"));
    if (/\.(js|ts|css)$/.test(file) && !existsSync(source)) rmSync(join(dist, file), { force: true });
  }
}

/** Installs what is missing, and brings `dist/` up to date with `harness/`, file by file. */
export async function prepare() {
  install();
  removeOrphans();
  for (const file of readdirSync(join(root, "harness"), { recursive: true })) {
    if (!/\.\w+$/.test(file) || file.endsWith(".d.ts")) continue;
    const source = join(root, "harness", file);
    const output = join(root, "dist", file.replace(/\.ts$/, ".js"));
    if (modified(output) > modified(source)) continue;
    mkdirSync(dirname(output), { recursive: true });
    // Two commands may build at once, so neither may see half a file.
    const draft = `${output}.${process.pid}`;
    writeFileSync(draft, file.endsWith(".ts") ? await transpile(source) : readFileSync(source));
    renameSync(draft, output);
  }
}
