import { existsSync, readdirSync } from "node:fs";
import { join, resolve } from "node:path";
import { entryLimit, entryWorkLimit } from "../../entries/eligibility.js";
import type { Entry } from "../../entries/entry.js";
import { loadEntry } from "../../entries/load.js";
import { countedPart, type Measure } from "../../ranking/measure.js";
import type { Competition } from "../../rules/index.js";
import { canonicalJson } from "../../support/digest.js";
import { InputError } from "../../support/errors.js";
import { isFolder, packageRoot } from "../../support/paths.js";
import { type Counts, type Result, resultOf } from "../result.js";
import { cachedCount, SCORING_VERSION, storeCount } from "../result-cache.js";
import { type Part, readPart, type ShardedRun } from "./part.js";
import { limitsDigest } from "./run-shard.js";

export interface Merged {
  set: ShardedRun["set"];
  named: boolean;
  scoring: number;
  rows: Result[];
}

interface PartFile extends Part {
  path: string;
}

const AGAIN = "Run the shards again; what is unchanged comes from their caches.";
const same = (a: unknown, b: unknown): boolean => canonicalJson(a) === canonicalJson(b);

/** A folder stands for every `.json` file below it, which is how CI systems unpack artifacts. */
function partFiles(path: string): string[] {
  if (!isFolder(path)) return [path];
  const names = readdirSync(path, { recursive: true, encoding: "utf8" });
  return names
    .filter((name) => /(^|[\\/])[^.\\/][^\\/]*\.json$/.test(name))
    .sort()
    .map((name) => join(path, name));
}

function difference(a: ShardedRun, b: ShardedRun): string | undefined {
  if (a.shards !== b.shards) return `one is of ${a.shards} shards and the other of ${b.shards}`;
  const measures = ({ set }: ShardedRun) => set.traces.map(({ warmup, weight }) => [warmup?.setting, weight]);
  if (a.set.traces.length === b.set.traces.length && !same(measures(a), measures(b)))
    return "their warm-ups or weights differ";
  if (!same(a.set, b.set)) return "they were run on different traces";
  const ids = (run: ShardedRun): string[] => run.entries.map((entry) => entry.id);
  if (!same(ids(a), ids(b))) return "they were run on different entries";
  const changed = a.entries.find((entry, i) => !same(entry, b.entries[i]));
  if (changed) return `the entry ${changed.id} or its audit differs`;
  return same(a, b) ? undefined : "their rules, options or versions of cbp-harness differ";
}

/** One part for each shard. The same part twice is harmless, as when a job was retried. */
function checkComplete(parts: readonly PartFile[]): void {
  const [first] = parts;
  const byShard = new Map<number, PartFile>();
  for (const part of parts) {
    const cause = difference(first.run, part.run);
    if (cause) throw new InputError(`${first.path} and ${part.path} conflict: ${cause}. Merge parts of one run only.`);
    const twin = byShard.get(part.shard) ?? part;
    if (!same(twin.counts, part.counts)) {
      throw new InputError(
        `${twin.path} and ${part.path} conflict: both are shard ${part.shard}, with different counts. Keep one.`,
      );
    }
    byShard.set(part.shard, part);
  }
  const { shards } = first.run;
  const missing = Array.from({ length: shards }, (_, i) => i + 1).filter((index) => !byShard.has(index));
  if (missing.length === 0) return;
  const list =
    missing
      .slice(0, 20)
      .map((index) => `${index}/${shards}`)
      .join(", ") + (missing.length > 20 ? ", …" : "");
  throw new InputError(
    `${missing.length === 1 ? `Shard ${list} is` : `Shards ${list} are`} missing. Run what is missing, and merge again.`,
  );
}

/** The run's entries as they are now, which must be as they were. */
function currentEntries(run: ShardedRun, competition: Competition): Entry[] {
  const stale = (cause: string, fix = AGAIN): InputError => new InputError(`The parts are stale: ${cause}. ${fix}`);
  if (run.scoring > SCORING_VERSION) {
    throw stale(
      `they have scoring version ${run.scoring}, and this cbp-harness has ${SCORING_VERSION}`,
      "Upgrade cbp-harness.",
    );
  }
  const isEarlier = run.scoring < SCORING_VERSION;
  if (run.limits !== limitsDigest(competition.rules, run.scoring)) throw stale("the limits in the rules have changed");
  return run.entries.map(({ id, path, bundled, track, digest, audit, workLimit }) => {
    const place = resolve(bundled ? packageRoot : competition.root, path);
    if (!existsSync(place)) throw stale(`there is no entry at ${place}`, "Merge in the folder that the shards ran in.");
    const entry = loadEntry(place, competition, run.overrides);
    // An upgrade brings new sources of the bundled entries, and earlier counts are only printed.
    if ((entry.digest !== digest && !(bundled && isEarlier)) || entry.manifest.track !== track)
      throw stale(`the entry ${id} has changed`);
    const sameWork = workLimit === undefined || workLimit === entryWorkLimit(entry, competition.rules);
    if (entryLimit(entry, competition.rules) !== audit.limit || !sameWork)
      throw stale(`the limit of track ${track} has changed`);
    return { ...entry, id, digest };
  });
}

function outcomesOf(parts: readonly PartFile[]): Counts[] {
  const { entries, set } = parts[0].run;
  const known = set.traces.flatMap((trace) => trace.taken ?? []);
  const taken = known.length === set.traces.length ? known : undefined;
  const outcomes = entries.map(({ audit }): Counts => ({ audit, taken, counts: new Map(), failures: new Map() }));
  for (const { path, counts, failures } of parts) {
    if ([...counts, ...failures].some(([entry, place]) => entry >= entries.length || place >= set.traces.length)) {
      throw new InputError(`${path} holds results that are not of its run. Run that shard again.`);
    }
    for (const [entry, place, count] of counts) outcomes[entry].counts.set(place, count);
    for (const [entry, place, finding] of failures) outcomes[entry].failures.set(place, finding);
  }
  for (const [i, { audit, counts, failures }] of outcomes.entries()) {
    if (!audit.ok || failures.size > 0 || counts.size === set.traces.length) continue;
    throw new InputError(`Results of ${entries[i].id} are missing from the parts. ${AGAIN}`);
  }
  return outcomes;
}

function fillCache({ entries, set }: ShardedRun, outcomes: readonly Counts[]): void {
  const results = entries.flatMap((entry, i) =>
    [...outcomes[i].counts].map(([place, count]) => ({ entry, trace: set.traces[place], count })),
  );
  for (const { entry, trace, count } of results) {
    const known = cachedCount(entry.digest, trace) ?? count;
    if (known === count) continue;
    throw new InputError(
      `The parts conflict with the cache: ${entry.id} on ${trace.name} has ${count} mispredictions there and ${known} here. ` +
        "Run that entry with --no-cache to see which is right.",
    );
  }
  for (const { entry, trace, count } of results) storeCount(entry.digest, trace, count, entry.workLimit);
}

/**
 * Joins the parts in these files and folders into the results of one run, and caches their counts if they are of this scoring version.
 * Refuses parts that are missing, in conflict or stale; `traces`, if given, are those that they must have run on.
 */
export function mergeParts(
  paths: readonly string[],
  competition: Competition,
  traces?: readonly (Measure & { digest: string })[],
): Merged {
  const parts = paths.flatMap(partFiles).map((path) => ({ ...readPart(path), path }));
  if (parts.length === 0) throw new InputError(`There are no parts (.json files) in ${paths.join(", ")}.`);
  checkComplete(parts);
  const { run } = parts[0];
  const digests = (list: readonly { digest: string }[]): string[] => list.map((trace) => trace.digest).sort();
  if (traces && !same(digests(traces), digests(run.set.traces))) {
    throw new InputError(`The parts are stale: they were run on other traces (${run.set.name}). ${AGAIN}`);
  }
  const measured = (list: NonNullable<typeof traces>): string[] =>
    list.map((trace) => `${countedPart(trace)} ${trace.weight}`).sort();
  if (traces && !same(measured(traces), measured(run.set.traces)))
    throw new InputError(`The parts are stale: they were run with another warm-up or other weights. ${AGAIN}`);
  const entries = currentEntries(run, competition);
  const outcomes = outcomesOf(parts);
  if (run.scoring === SCORING_VERSION) fillCache(run, outcomes);
  const rows = entries.map((entry, i) => resultOf(entry, outcomes[i], run.set.traces));
  return { set: run.set, named: run.named, scoring: run.scoring, rows };
}
