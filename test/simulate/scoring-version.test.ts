import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { transformSync } from "esbuild";
import { expect, test } from "vitest";
import { SCORING_VERSION } from "../../harness/simulate/result-cache.js";
import { sha256 } from "../../harness/support/digest.js";
import { root } from "../support/environment.js";

const DECISION = `Code that decides counts has changed, and it is part of no entry's digest.
If any entry could now predict differently, count other bits or do other work, raise SCORING_VERSION and score the
leaderboard again. Either way, then put the new values in this test`;

/** Everything that runs between an entry's source and its count. Warnings are left out: they cannot change a program. */
const DECIDING =
  /^((sdk|typescript|compiler|program)\/(?!warnings\/)|audit\/budget|simulate\/worker|support\/power|traces\/block)/;
const DECIDING_PACKAGES = [
  "esbuild",
  "acorn",
  "magic-string",
  "quickjs-emscripten-core",
  "@jitl/quickjs-wasmfile-release-sync",
];

test("the SDK, the compiler and what they rest on are those that the scoring version stands for", () => {
  const files = readdirSync(join(root, "harness"), { recursive: true })
    .map((name) => String(name).replaceAll("\\", "/"))
    .filter((name) => name.endsWith(".ts") && DECIDING.test(name))
    .sort();
  // Comments, types and layout cannot change a count.
  const code = files.map(
    (name) =>
      transformSync(readFileSync(join(root, "harness", name), "utf8"), { loader: "ts", minifyWhitespace: true }).code,
  );
  const { packages } = JSON.parse(readFileSync(join(root, "package-lock.json"), "utf8"));
  const versions = DECIDING_PACKAGES.map((name) => packages[`node_modules/${name}`].version);
  expect(files).toContain("compiler/optimise/packs.ts");
  expect(`${SCORING_VERSION} ${sha256([...code, ...versions].join("\n")).slice(0, 16)}`, DECISION).toBe(
    "2 461abdf6ceaf8619",
  );
});
