import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { deserialize, serialize } from "node:v8";
import type { Audit } from "../audit/report.js";
import { auditEntry, entryLimit, entryProblem } from "../entries/audit.js";
import type { Entry } from "../entries/entry.js";
import type { Rules } from "../rules/index.js";
import { sha256 } from "../support/digest.js";
import { builtFile, packageRoot } from "../support/paths.js";
import { readCacheFile, writeCacheFile } from "./cache-file.js";

const AUDITING_CODE = ["audit", "compiler", "sandbox", "sdk"];

let fingerprint: string | undefined;

/** Changes with any byte of the code that audits and compiles, so no audit outlives the harness that made it. */
function harnessFingerprint(): string {
  fingerprint ??= sha256(
    AUDITING_CODE.map(builtFile)
      .flatMap((folder) => readdirSync(folder, { recursive: true }).map((name) => join(folder, String(name))))
      .filter((path) => path.endsWith(".js"))
      .sort()
      .concat(join(packageRoot, "package.json"))
      .map((path) => sha256(readFileSync(path)))
      .join(),
  );
  return fingerprint;
}

/** The audit, from the cache if `reuse` allows. Refusals are never kept: one may be a busy machine's timeout. */
export async function auditOnce(entry: Entry, rules: Rules, reuse: boolean): Promise<Audit> {
  if (entryProblem(entry, rules)) return auditEntry(entry, rules);
  const name = `programs/v1/${sha256(JSON.stringify([entry.digest, entryLimit(entry, rules), rules.limits]))}`;
  const stamp = Buffer.from(`${harnessFingerprint()} ${process.version}\n`);
  const kept = reuse ? readCacheFile(name) : undefined;
  if (kept?.subarray(0, stamp.length).equals(stamp)) return deserialize(kept.subarray(stamp.length));

  const audit = await auditEntry(entry, rules);
  try {
    if (audit.ok) writeCacheFile(name, Buffer.concat([stamp, serialize(audit)]));
  } catch {
    // Only time is lost, and a cache that cannot be written is reported when a result is.
  }
  return audit;
}
