import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { prepare } from "../../scripts/build.js";

/** Child processes run from `dist/`, and no test may touch the user's own cache. */
export default async function setup() {
  await prepare();
  if (process.env.CBP_TEST_CACHE) {
    process.env.CBP_CACHE = process.env.CBP_TEST_CACHE;
    return;
  }
  const cache = mkdtempSync(join(tmpdir(), "cbp-test-cache-"));
  process.env.CBP_CACHE = cache;
  return () => rmSync(cache, { recursive: true, force: true });
}
