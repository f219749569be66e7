import { relative, sep } from "node:path";
import { auditAll } from "../../audit/all.js";
import { entryWorkLimit } from "../../entries/eligibility.js";
import { type Entry, entryPath } from "../../entries/entry.js";
import type { EntryOptions } from "../../entries/load.js";
import { measureOf } from "../../ranking/measure.js";
import type { Rules } from "../../rules/index.js";
import { canonicalJson, sha256 } from "../../support/digest.js";
import { packageRoot } from "../../support/paths.js";
import type { TraceSet } from "../../traces/trace.js";
import type { RunOptions } from "../options.js";
import { SCORING_VERSION } from "../result-cache.js";
import { runWorkloads } from "../run.js";
import { takenCount } from "../taken-count.js";
import type { Part, ShardedRun } from "./part.js";
import { planShards, type Shard } from "./plan.js";

/** How the entries were chosen, so that `merge` can load them again and print what one run would. */
export interface Selection {
  root: string;
  named: boolean;
  overrides: EntryOptions;
}

/** Scoring version 1 did not know the limit on compressed size, so its parts are not held to it. */
export function limitsDigest({ limits }: Rules, scoring: number = SCORING_VERSION): string {
  return sha256(canonicalJson(scoring === 1 ? { ...limits, compressedBytes: undefined } : limits));
}

/** Audits every entry, since the plan needs all their costs, and simulates this shard's share. */
export async function runShard(
  entries: readonly Entry[],
  set: TraceSet,
  shard: Shard,
  { root, named, overrides }: Selection,
  options: RunOptions,
): Promise<Part> {
  const audits = await auditAll(entries, { ...options, cache: options.cache ?? true });
  const costs = audits.map(({ audit, cost }) => (audit.ok ? cost : null));
  const plan = planShards(costs, set.traces, shard.count);
  const run: ShardedRun = {
    scoring: SCORING_VERSION,
    shards: shard.count,
    plan: sha256(JSON.stringify(plan)),
    limits: limitsDigest(options.rules),
    named,
    // Moving entries to a track applies to named ones only; with none named, the track picked them.
    overrides: { track: named ? overrides.track : undefined, params: { ...overrides.params } },
    set: {
      name: set.name,
      traces: set.traces.map((trace) => {
        const { name, category = null, digest, instructions, conditional, concealment } = trace;
        return {
          name,
          category,
          digest,
          instructions,
          conditional,
          taken: takenCount(trace),
          concealment,
          ...measureOf(trace),
        };
      }),
    },
    entries: entries.map((entry, i) => {
      const { id, bundled, digest, manifest } = entry;
      const { ok, bits, limit, findings, warnings } = audits[i].audit;
      const path = relative(bundled ? packageRoot : root, entryPath(entry)).replaceAll(sep, "/");
      return {
        id,
        path,
        bundled,
        track: manifest.track,
        digest,
        audit: { ok, bits, limit, findings, warnings },
        workLimit: entryWorkLimit(entry, options.rules),
      };
    }),
  };

  const workloads = entries
    .map((entry, i) => ({ entry, i, places: [...plan[i].keys()].filter((place) => plan[i][place] === shard.index) }))
    .filter(({ places }) => places.length > 0);
  const outcomes = await runWorkloads(workloads, set.traces, options);
  const part: Part = { run, shard: shard.index, counts: [], failures: [] };
  for (const [position, { i, places }] of workloads.entries()) {
    const { counts, failures } = outcomes[position];
    for (const place of places) {
      const [count, failure] = [counts.get(place), failures.get(place)];
      if (count !== undefined) part.counts.push([i, place, count]);
      if (failure) part.failures.push([i, place, failure]);
    }
  }
  return part;
}
