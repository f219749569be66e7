import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { prepare, root } from "./build.js";

await prepare();
if (process.argv.includes("--types")) {
  const compiler = join(root, "node_modules/typescript/bin/tsc");
  execFileSync(process.execPath, [compiler, "-p", "tsconfig.build.json"], { cwd: root, stdio: ["ignore", 2, 2] });
}
