// Node 20 cannot run TypeScript, so this builds the benchmark against dist/, which is what users run, and starts it.
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { prepare, root } from "../scripts/build.js";

await prepare();
const { build } = await import("esbuild");
const outfile = join(root, "node_modules/.cache/cbp-bench/main.mjs");
const useDist = ({ path }) => ({
  path: pathToFileURL(join(root, "dist", path.replace("../harness/", ""))).href,
  external: true,
});
await build({
  entryPoints: [join(root, "bench/main.ts")],
  outfile,
  bundle: true,
  format: "esm",
  platform: "node",
  packages: "external",
  plugins: [{ name: "dist", setup: (plugin) => plugin.onResolve({ filter: /^\.\.\/harness\// }, useDist) }],
});
await import(pathToFileURL(outfile).href);
