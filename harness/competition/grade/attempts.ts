import { auditAll } from "../../audit/all.js";
import type { Entry } from "../../entries/entry.js";
import { findEntries } from "../../entries/find.js";
import type { Measures } from "../../ranking/index.js";
import type { ScoredRecord } from "../../results/look-up.js";
import { resultFromRecord, storedScores } from "../../results/look-up.js";
import { countsStand } from "../../results/records.js";
import type { Competition } from "../../rules/index.js";
import type { RunOptions } from "../../simulate/options.js";
import type { Result } from "../../simulate/result.js";
import { runEntries } from "../../simulate/run.js";
import { InputError } from "../../support/errors.js";
import { didYouMean } from "../../support/suggest.js";
import type { TraceSet } from "../../traces/trace.js";
import type { Attempt, Grading } from "./points.js";
import { problemsOf } from "./points.js";
import type { Upload } from "./submissions.js";

const MOST_IDENTICAL = 10;

/** Official scores are reused where the code is the same. The audit always runs, since the track may differ. */
async function resultsOf(entries: Entry[], set: TraceSet, root: string, run: RunOptions): Promise<Map<Entry, Result>> {
  const stored = run.cache === false ? [] : [...storedScores(root, set).values()];
  const official = new Map(stored.map((score) => [score.digest, score]));
  const known = entries.filter((entry) => stored.some((record) => countsStand(record, entry, run.rules)));
  const fresh = entries.filter((entry) => !known.includes(entry));
  const results = new Map<Entry, Result>();
  for (const [i, { audit }] of (await auditAll(known, run)).entries()) {
    results.set(known[i], resultFromRecord(known[i], audit, official.get(known[i].digest) as ScoredRecord));
  }
  for (const result of await runEntries(fresh, set, run)) results.set(result.entry, result);
  return results;
}

export function curatedEntries(competition: Competition): Entry[] {
  return findEntries([], competition).filter((entry) => entry.kind !== "entrant");
}

/** Never an entrant's entry, which its owner could make worse. */
export function baselinesOf(grading: Grading, curated: readonly Entry[]): Entry[] {
  return grading.beat.map(({ baseline }) => {
    const entry = curated.find(({ id }) => id === baseline);
    if (entry) return entry;
    const fix =
      didYouMean(
        baseline,
        curated.map(({ id }) => id),
      ) || " Put your own in submissions/reference/.";
    throw new InputError(`"grading.beat" names "${baseline}", which is not a reference or textbook entry.${fix}`);
  });
}

/** Scores what was handed in, and the baselines of `grading.beat` in their order. */
export async function scoreAttempts(
  uploads: readonly Upload[],
  grading: Grading,
  context: { competition: Competition; set: TraceSet; run: RunOptions },
): Promise<{ attempts: Attempt[]; baselines: Measures[] }> {
  const { competition, set, run } = context;
  const curated = curatedEntries(competition);
  const targets = baselinesOf(grading, curated);
  const found = uploads.filter((item) => "entry" in item);
  const results = await resultsOf([...targets, ...found.map(({ entry }) => entry)], set, competition.root, run);

  const baselines = targets.map((entry) => {
    const result = results.get(entry) as Result;
    if (result.ok) return result;
    throw new InputError(
      `The baseline "${entry.id}" has no score, so nobody can be graded against it. ${problemsOf({ result })[0]}`,
    );
  });
  const attempts = uploads.map(({ students, ...item }): Attempt => {
    if ("fault" in item) return { students, fault: item.fault, identicalTo: [] };
    const { entry } = item;
    const isTwin = (other: Entry): boolean => other !== entry && !entry.problem && other.digest === entry.digest;
    const twins = [
      ...curated.filter(isTwin).map(({ id }) => id),
      ...found
        .filter((other) => isTwin(other.entry))
        .flatMap((other) => other.students.filter((s) => !students.includes(s))),
    ];

    const identicalTo = [...new Set(twins)].slice(0, MOST_IDENTICAL);
    return { students, result: results.get(entry), identicalTo };
  });
  return { attempts, baselines };
}
