import { readFileSync } from "node:fs";
import { join } from "node:path";
import { type Zippable, zipSync } from "fflate";
import { listFiles } from "../../entries/files.js";
import { type Competition, RULES_FILE } from "../../rules/index.js";
import { writeAtomically } from "../../support/atomic-write.js";
import { isFolder, packageRoot, realPath } from "../../support/paths.js";
import { withTemporaryFolder } from "../../support/temporary.js";
import { type TraceSet, writePack } from "../../traces/index.js";
import { PACKAGE_NAME, vendoredDependency } from "../scaffold/dependency.js";
import { type Files, formatJson, packageText } from "../scaffold/write-files.js";

const SCRIPTS = ["setup.sh", "run_autograder"];
const UNIX = 3;
const NO_LIMITS = { files: Infinity, fileBytes: Infinity };

/** The instructor's own baselines and parts; the bundled ones come with the package. */
function curatedFiles(root: string): Files {
  if (realPath(root) === realPath(packageRoot)) return {};
  const collections = ["reference", "textbook", "parts"].map((collection) => `submissions/${collection}`);
  const found = collections
    .filter((collection) => isFolder(join(root, collection)))
    .flatMap((collection) => [...listFiles(join(root, collection), NO_LIMITS, `${collection}/`)]);
  return Object.fromEntries(found.map(([name, { path }]) => [name, readFileSync(path)]));
}

/** The zip that Gradescope takes: this very harness, the rules, the baselines and the traces, in the clear. */
export async function writeAutograder({ root, rules }: Competition, set: TraceSet, path: string): Promise<void> {
  const harness = await vendoredDependency();
  const traces = await withTemporaryFolder(async (folder) => {
    await writePack(set, join(folder, "traces.cbppack"));
    return readFileSync(join(folder, "traces.cbppack"));
  });
  const files: Files = {
    ...Object.fromEntries(SCRIPTS.map((name) => [name, packageText(`templates/gradescope/${name}`)])),
    "package.json": formatJson({ name: "autograder", private: true, dependencies: { [PACKAGE_NAME]: harness.spec } }),
    [RULES_FILE]: formatJson(rules),
    "traces.cbppack": traces,
    ...harness.files,
    ...curatedFiles(root),
  };
  const members: Zippable = {};
  for (const [name, content] of Object.entries(files)) {
    const mode = SCRIPTS.includes(name) ? 0o100755 : 0o100644;
    // The large members are compressed already.
    members[name] = [
      typeof content === "string" ? Buffer.from(content) : content,
      { level: 0, os: UNIX, attrs: mode << 16 },
    ];
  }
  writeAtomically(path, zipSync(members));
}
