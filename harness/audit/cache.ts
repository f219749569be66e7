import { deserialize, serialize } from "node:v8";
import { readCacheFile, writeCacheFile } from "../support/cache-file.js";
import { sha256 } from "../support/digest.js";
import { packageRoot } from "../support/paths.js";
import { fingerprintOf } from "./fingerprint.js";
import type { Audit, AuditSettings } from "./report.js";

let stamp: Buffer | undefined;

/** Starts every cached audit, so that none outlives the harness that made it. */
function harnessStamp(): Buffer {
  stamp ??= Buffer.from(`${fingerprintOf(packageRoot)} ${process.version}\n`);
  return stamp;
}

function nameOf(entryDigest: string, settings: AuditSettings): string {
  return `programs/v1/${sha256(JSON.stringify([entryDigest, settings]))}`;
}

export function readCachedAudit(entryDigest: string, settings: AuditSettings): Audit | undefined {
  const kept = readCacheFile(nameOf(entryDigest, settings));
  const { length } = harnessStamp();
  return kept?.subarray(0, length).equals(harnessStamp()) ? deserialize(kept.subarray(length)) : undefined;
}

/** Refusals are never kept: one may be a busy machine's timeout. */
export function cacheAudit(entryDigest: string, settings: AuditSettings, audit: Audit): void {
  try {
    if (audit.ok) writeCacheFile(nameOf(entryDigest, settings), Buffer.concat([harnessStamp(), serialize(audit)]));
  } catch {
    // Only time is lost, and a cache that cannot be written is reported when a result is.
  }
}
