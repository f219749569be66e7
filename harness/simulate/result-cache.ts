import { readCacheFile, writeCacheFile } from "../support/cache-file.js";
import { sha256 } from "../support/digest.js";
import type { Concealment } from "../traces/block.js";

/**
 * Raise this whenever the same entry could give another count on the same trace: it makes every cached and stored
 * result stale. The SDK's library code is part of each predictor, so a test asks for the decision when that changes.
 */
export const SCORING_VERSION = 1;

/** What a predictor can tell of a trace. */
export interface TraceIdentity {
  digest: string;
  concealment: Concealment;
}

export function resultKey(entryDigest: string, { digest, concealment }: TraceIdentity): string {
  return sha256(JSON.stringify([SCORING_VERSION, entryDigest, digest, concealment.target, concealment.fallthrough]));
}

function nameOf(entryDigest: string, trace: TraceIdentity): string {
  const key = resultKey(entryDigest, trace);
  return `results/v1/${key.slice(0, 2)}/${key.slice(2)}`;
}

/** The mispredictions of an earlier simulation, if the cache holds them intact. */
export function cachedCount(entryDigest: string, trace: TraceIdentity): number | undefined {
  const content = readCacheFile(nameOf(entryDigest, trace));
  return content && JSON.parse(content.toString()).mispredictions;
}

export function storeCount(entryDigest: string, trace: TraceIdentity, mispredictions: number): void {
  writeCacheFile(nameOf(entryDigest, trace), Buffer.from(`${JSON.stringify({ mispredictions })}\n`));
}
