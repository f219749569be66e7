import { type Entry, findEntries } from "../../entries/index.js";
import type { Measures } from "../../ranking/index.js";
import type { Competition } from "../../rules/index.js";
import { auditAll } from "../../simulate/audit-all.js";
import { type RunOptions, runEntries } from "../../simulate/index.js";
import { type Finding, InputError } from "../../support/errors.js";
import { didYouMean } from "../../support/suggest.js";
import type { TraceSet } from "../../traces/trace.js";
import { storedScores } from "../stored-scores.js";
import type { Attempt, Grading } from "./points.js";
import type { Handed } from "./submissions.js";

type Outcome = Pick<Attempt, "status" | "bits" | "score" | "problems">;

const MOST_IDENTICAL = 10;

const inWords = ({ file, line, message }: Finding): string => `${file}:${line}: ${message}`;

/** Official scores are reused where the code is the same. The audit always runs, since the track may differ. */
async function outcomesOf(
  entries: Entry[],
  set: TraceSet,
  root: string,
  run: RunOptions,
): Promise<Map<Entry, Outcome>> {
  const stored = run.cache === false ? [] : [...storedScores(root, set).values()];
  const official = new Map(stored.map((score) => [score.digest, score]));
  const known = entries.filter((entry) => official.has(entry.digest));
  const fresh = entries.filter((entry) => !official.has(entry.digest));
  const outcomes = new Map<Entry, Outcome>();
  for (const [i, { audit }] of (await auditAll(known, run)).entries()) {
    const { ok, bits, findings } = audit;
    const score = ok ? official.get(known[i].digest) : undefined;
    outcomes.set(known[i], { status: ok ? "scored" : "refused", bits, score, problems: findings.map(inWords) });
  }
  for (const result of await runEntries(fresh, set, run)) {
    const { entry, ok, status, bits, findings } = result;
    outcomes.set(entry, { status, bits, score: ok ? result : undefined, problems: findings.map(inWords) });
  }
  return outcomes;
}

export function curatedEntries(competition: Competition): Entry[] {
  return findEntries([], competition).filter((entry) => entry.kind !== "entrant");
}

/** Never an entrant's entry, which its owner could make worse. */
export function baselinesOf(grading: Grading, curated: readonly Entry[]): Entry[] {
  return grading.beat.map(({ baseline }) => {
    const entry = curated.find(({ id }) => id === baseline);
    if (entry) return entry;
    const mend =
      didYouMean(
        baseline,
        curated.map(({ id }) => id),
      ) || " Put your own in submissions/reference/.";
    throw new InputError(`"grading.beat" names "${baseline}", which is not a reference or textbook entry.${mend}`);
  });
}

/** Scores what was handed in, and the baselines of `grading.beat` in their order. */
export async function scoreAttempts(
  handed: readonly Handed[],
  grading: Grading,
  context: { competition: Competition; set: TraceSet; run: RunOptions },
): Promise<{ attempts: Attempt[]; baselines: Measures[] }> {
  const { competition, set, run } = context;
  const curated = curatedEntries(competition);
  const targets = baselinesOf(grading, curated);
  const found = handed.filter((item) => "entry" in item);
  const outcomes = await outcomesOf([...targets, ...found.map(({ entry }) => entry)], set, competition.root, run);

  const baselines = targets.map((entry) => {
    const { score, problems } = outcomes.get(entry) as Outcome;
    if (score) return score;
    throw new InputError(`The baseline "${entry.id}" has no score, so nobody can be graded against it. ${problems[0]}`);
  });
  const attempts = handed.map(({ students, ...item }): Attempt => {
    if ("fault" in item) {
      const nothing = { id: "", name: "", authors: [], track: "", bits: 0, score: undefined, identicalTo: [] };
      return { students, ...nothing, status: "missing", problems: [item.fault] };
    }
    const { entry } = item;
    const isTwin = (other: Entry): boolean => other !== entry && !entry.problem && other.digest === entry.digest;
    const twins = [
      ...curated.filter(isTwin).map(({ id }) => id),
      ...found
        .filter((other) => isTwin(other.entry))
        .flatMap((other) => other.students.filter((s) => !students.includes(s))),
    ];
    const { name, authors, track } = entry.manifest;
    const identicalTo = [...new Set(twins)].slice(0, MOST_IDENTICAL);
    return { students, id: entry.id, name, authors, track, identicalTo, ...(outcomes.get(entry) as Outcome) };
  });
  return { attempts, baselines };
}
