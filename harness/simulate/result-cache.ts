import { countedPart, type Measure } from "../ranking/measure.js";
import { readCacheFile, writeCacheFile } from "../support/cache-file.js";
import { sha256 } from "../support/digest.js";
import type { Concealment } from "../traces/block.js";

/**
 * Raise this whenever the same entry could give another count on the same trace: it makes every cached and stored
 * result stale. A test asks for the decision whenever the SDK, the compiler or what they rest on changes.
 */
export const SCORING_VERSION = 2;

/** What a predictor can tell of a trace, and which part of it is counted. */
export interface TraceIdentity extends Measure {
  digest: string;
  concealment: Concealment;
}

export function resultKey(entryDigest: string, trace: TraceIdentity): string {
  const { concealment } = trace;
  return sha256(
    JSON.stringify([SCORING_VERSION, entryDigest, countedPart(trace), concealment.target, concealment.fallthrough]),
  );
}

function nameOf(entryDigest: string, trace: TraceIdentity): string {
  const key = resultKey(entryDigest, trace);
  return `results/v1/${key.slice(0, 2)}/${key.slice(2)}`;
}

/** Whether a run that kept within the first limit on work is sure to keep within the second. Null is no limit. */
export function keepsWithin(passed: number | null | undefined, limit: number | null): boolean {
  return limit === null || (passed ?? Infinity) <= limit;
}

/** The mispredictions of an earlier simulation, if the cache holds them intact and they stand under this limit on work. */
export function cachedCount(
  entryDigest: string,
  trace: TraceIdentity,
  workLimit: number | null = null,
): number | undefined {
  const content = readCacheFile(nameOf(entryDigest, trace));
  const kept = content && JSON.parse(content.toString());
  return kept && keepsWithin(kept.workLimit, workLimit) ? kept.mispredictions : undefined;
}

export function storeCount(
  entryDigest: string,
  trace: TraceIdentity,
  mispredictions: number,
  workLimit: number | null = null,
): void {
  writeCacheFile(nameOf(entryDigest, trace), Buffer.from(`${JSON.stringify({ mispredictions, workLimit })}\n`));
}
