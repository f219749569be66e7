import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { transformSync } from "esbuild";
import { expect, test } from "vitest";
import { SCORING_VERSION } from "../../harness/simulate/result-cache.js";
import { sha256 } from "../../harness/support/digest.js";
import { root } from "../support/environment.js";

const DECISION = `The SDK's code has changed, and it is part of every predictor but of no entry's digest.
If any entry could now predict differently or count other bits, raise SCORING_VERSION and score the leaderboard again.
Either way, then put the new values in this test`;

test("the SDK's code is that which the scoring version stands for", () => {
  const folder = join(root, "harness/sdk");
  // Comments, types and layout cannot change a count.
  const code = readdirSync(folder)
    .sort()
    .map(
      (name) => transformSync(readFileSync(join(folder, name), "utf8"), { loader: "ts", minifyWhitespace: true }).code,
    );
  expect(`${SCORING_VERSION} ${sha256(code.join("")).slice(0, 16)}`, DECISION).toBe("1 dead094fe39a2998");
});
