import { auditAll } from "../../audit/all.js";
import type { AuditReport } from "../../audit/report.js";
import type { Entry } from "../../entries/entry.js";
import { findEntries } from "../../entries/find.js";
import { curatedIds } from "../../entries/places.js";
import type { ScoredRecord } from "../../results/look-up.js";
import { resultFromRecord, storedScores } from "../../results/look-up.js";
import { countsStand } from "../../results/records.js";
import { gradingOf } from "../../rules/grading.js";
import type { Competition } from "../../rules/index.js";
import type { RunOptions } from "../../simulate/options.js";
import type { Result } from "../../simulate/result.js";
import { runEntries } from "../../simulate/run.js";
import { scoreWarnings } from "../../simulate/score-warnings.js";
import { takenCount } from "../../simulate/taken-count.js";
import { InputError } from "../../support/errors.js";
import type { TraceSet } from "../../traces/trace.js";
import { unknownEntryProblem } from "../rules/soundness.js";
import { withGradedAdvice } from "./graded-limit.js";
import { type Goal, type Gradable, goalsOf } from "./points.js";
import type { Upload } from "./uploads/upload.js";

export interface GradeContext {
  competition: Competition;
  set: TraceSet;
  run: RunOptions;
}

export type AuditedResult = Result & { audit: AuditReport };

/** One upload's outcome. Without a result, `fault` says why no entry was found in it. */
export interface Attempt extends Gradable {
  result?: AuditedResult | undefined;
  fault?: string | undefined;
}

/** Why an attempt has no score, in one line. */
export function problemOf({ result, fault }: Pick<Attempt, "result" | "fault">): string | undefined {
  const [first] = result?.findings ?? [];
  return first ? `${first.file}:${first.line}: ${first.message}` : fault;
}

/** Official scores are reused where the code is the same. The audit always runs, since the track may differ. */
async function resultsOf(
  entries: Entry[],
  { competition, set, run }: GradeContext,
): Promise<Map<Entry, AuditedResult>> {
  const stored = run.cache === false ? [] : [...storedScores(competition.root, set).values()];
  const official = new Map(stored.map((score) => [score.digest, score]));
  const known = entries.filter((entry) => stored.some((record) => countsStand(record, entry, run.rules)));
  const fresh = entries.filter((entry) => !known.includes(entry));
  const audits = await auditAll(known, { ...run, cache: run.cache ?? true });
  const taken = known.length ? set.traces.map(takenCount) : [];
  const reused = audits.map(({ audit }, i) => {
    const result = resultFromRecord(known[i], audit, official.get(known[i].digest) as ScoredRecord);
    const fromCounts = result.ok ? scoreWarnings(known[i], result.traces, taken) : [];
    return { ...result, audit, warnings: [...audit.warnings, ...fromCounts] };
  });
  return new Map([...reused, ...(await runEntries(fresh, set, run))].map((result) => [result.entry, result]));
}

export function curatedEntries(competition: Competition): Entry[] {
  return findEntries([], competition).filter((entry) => entry.kind !== "entrant");
}

/** Never an entrant's entry, which its owner could make worse. */
export function baselinesOf(competition: Competition): Entry[] {
  const ids = gradingOf(competition.rules).beat.map(({ baseline }) => baseline);
  const [problem] = ids.flatMap((id) => unknownEntryProblem("grading.beat", id, curatedIds(competition.root)));
  if (problem) throw new InputError(problem);
  const curated = curatedEntries(competition);
  return ids.map((id) => curated.find((entry) => entry.id === id) as Entry);
}

/** Scores what was handed in, and the baselines that the goals depend on. */
export async function scoreAttempts(
  uploads: readonly Upload[],
  context: GradeContext,
): Promise<{ attempts: Attempt[]; goals: Goal[] }> {
  const { competition, set } = context;
  const grading = gradingOf(competition.rules);
  if (grading.below?.some(({ mpki }) => mpki !== undefined) && set.traces.some((trace) => !trace.instructions)) {
    throw new InputError(
      `"grading.below" names an MPKI, but ${set.name} has no instruction counts. Use "missPercent".`,
    );
  }
  const targets = baselinesOf(competition);
  const entries = uploads.flatMap((upload) => ("entry" in upload ? upload.entry : []));
  const results = await resultsOf([...targets, ...entries], context);

  const baselines = targets.map((entry) => {
    const result = results.get(entry) as AuditedResult;
    if (result.ok) return result;
    const cause = `The baseline "${entry.id}" has no score, so nobody can be graded against it.`;
    throw new InputError(`${cause} ${problemOf({ result })}`);
  });
  const attempts = uploads.map(({ students, lateness, ...content }): Attempt => {
    if ("fault" in content) return { students, lateness, fault: content.fault };
    const result = results.get(content.entry) as AuditedResult;
    return { students, lateness, result: { ...result, findings: withGradedAdvice(result, competition.rules) } };
  });
  return { attempts, goals: goalsOf(grading, baselines) };
}
