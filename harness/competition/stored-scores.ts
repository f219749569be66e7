import { findStoredResults, type StoredEntry } from "../publish/stored.js";
import { type Score, scoreTraces } from "../ranking/index.js";
import { SCORING_VERSION } from "../simulate/index.js";
import { packageRoot } from "../support/paths.js";
import type { TraceSet } from "../traces/trace.js";

export type StoredScore = StoredEntry & Score;

/** The official scores on these traces, by id: the competition's own, and the package's for bundled entries. */
export function storedScores(root: string, { name, traces }: TraceSet): Map<string, StoredScore> {
  const bundled =
    findStoredResults(packageRoot, traces, name)?.entries.filter((entry) => entry.kind !== "entrant") ?? [];
  const own = findStoredResults(root, traces, name)?.entries ?? [];
  const current = [...bundled, ...own].filter(
    (entry) => entry.status === "scored" && entry.scoring === SCORING_VERSION,
  );
  return new Map(
    current.map((entry) => {
      const counts = traces.map((trace, i) => ({ ...trace, mispredictions: entry.mispredictions[i] }));
      return [entry.id, { ...entry, ...scoreTraces(counts) }];
    }),
  );
}
