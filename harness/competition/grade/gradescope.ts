import { type Measures, scoreOf } from "../../ranking/index.js";
import { formatCount, formatMpki, formatPercent } from "../../support/numbers.js";
import { plainLines } from "../../support/terminal.js";
import type { Grade, Grading } from "./points.js";
import { problemsOf, scoredResult } from "./points.js";

interface Test {
  name: string;
  score: number;
  max_score: number;
  status: "passed" | "failed";
  output: string;
  output_format: "text";
  visibility: "visible" | "after_published";
}

export interface GradescopeResults {
  score: number;
  output: string;
  output_format: "text";
  tests: Test[];
  leaderboard: { name: string; value: number; order: "asc" }[];
}

const figure = ({ mpki, mispredictionRate }: Measures): string =>
  mpki === null ? `${formatPercent(mispredictionRate)} mispredicted` : `${formatMpki(mpki)} MPKI`;

/**
 * One submission's `results.json`. Gradescope sees one student at a time, so `grade` must hold no rank bonus.
 * On a hidden set, nothing that came from its traces shows before grades are published: a student who can resubmit
 * could tune to a score, or read addresses out of error messages.
 */
export function gradescopeResults(grade: Grade, grading: Grading, baselines: readonly Measures[]): GradescopeResults {
  const { attempt, points } = grade;
  const score = scoredResult(attempt);
  const { status, bits = 0, track } = attempt.result ?? {};
  const secret = grading.set === "hidden";
  const test = (name: string, passed: boolean, max: number, output: string, hidden = secret): Test => ({
    name,
    score: passed ? max : 0,
    max_score: max,
    status: passed ? "passed" : "failed",
    output: plainLines(output),
    output_format: "text",
    visibility: hidden ? "after_published" : "visible",
  });
  const audited = status === "scored" || status === "failed";
  const problems = problemsOf(attempt).join("\n\n");
  const storage = `${formatCount(bits)} bits, within the ${track} track.`;
  const tests = [
    test("Passes the audit", audited, 0, audited ? storage : problems, false),
    test("Finishes every trace", !!score, grading.valid, score ? figure(score) : audited ? problems : "Not run."),
    ...grading.beat.map(({ baseline, points: max }, i) => {
      const output = `${baseline}: ${figure(baselines[i])}. Yours: ${score ? figure(score) : "no score"}.`;
      return test(`Beats ${baseline}`, !!score && scoreOf(score) < scoreOf(baselines[i]), max, output);
    }),
  ];
  const column = (shown: Measures): GradescopeResults["leaderboard"] => [
    shown.mpki === null
      ? { name: "Misprediction rate (%)", value: Number((100 * shown.mispredictionRate).toFixed(4)), order: "asc" }
      : { name: "MPKI", value: Number(shown.mpki.toFixed(4)), order: "asc" },
    { name: "Bits", value: bits, order: "asc" },
  ];
  const output = secret ? "Scores come from hidden traces, and show when grades are published." : "";
  return {
    score: points.total,
    output,
    output_format: "text",
    tests,
    leaderboard: score && !secret ? column(score) : [],
  };
}
