import type { Measures } from "../../../ranking/index.js";
import { formatCount } from "../../../support/numbers.js";
import { plainLines } from "../../../support/terminal.js";
import type { Attempt } from "../attempts.js";
import type { Goal, Grade } from "../points.js";
import { describeFindings, describeLateness, describeProblems, describeScore } from "./wording.js";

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

/**
 * One submission's `results.json`.
 * On a `secret` set, nothing that came from its traces shows before grades are published: a student who can resubmit
 * could tune to a score, or read addresses out of error messages.
 */
export function gradescopeResults(grade: Grade<Attempt>, goals: readonly Goal[], secret: boolean): GradescopeResults {
  const { attempt, points } = grade;
  const score = attempt.result?.ok ? attempt.result : undefined;
  const { status, bits = 0, track } = attempt.result ?? {};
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
  const problems = describeProblems(attempt);
  const storage = `${formatCount(bits)} bits, within the ${track} track.`;
  const tests = [
    test("Passes the audit", audited, 0, audited ? storage : problems, false),
    ...goals.map((goal, i) => {
      const yours = score ? describeScore(score) : "no score";
      const target = goal.baseline ? `${goal.baseline.id}: ${describeScore(goal.baseline)}. ` : "";
      // The first goal is to finish every trace, so that is where a failure on one is shown.
      const finishing = score ? yours : audited ? problems : "Not run.";
      return test(
        goal.title,
        !!score && goal.isMetBy(score),
        goal.points,
        i === 0 ? finishing : `${target}Yours: ${yours}.`,
      );
    }),
  ];
  const column = (shown: Measures): GradescopeResults["leaderboard"] => [
    shown.mpki === null
      ? { name: "Misprediction rate (%)", value: Number((100 * shown.mispredictionRate).toFixed(4)), order: "asc" }
      : { name: "MPKI", value: Number(shown.mpki.toFixed(4)), order: "asc" },
    { name: "Bits", value: bits, order: "asc" },
  ];
  // The audit's warnings owe nothing to the traces, and the others do.
  const warnings = (secret ? attempt.result?.audit.warnings : attempt.result?.warnings) ?? [];
  const output = [
    ...(secret ? ["Scores come from hidden traces, and show when grades are published."] : []),
    ...(attempt.lateness.percent > 0 ? [`This is ${describeLateness(attempt.lateness)} of the points below.`] : []),
    ...(warnings.length ? [`Warnings, which cost no points:\n\n${plainLines(describeFindings(warnings))}`] : []),
  ].join("\n\n");
  return {
    score: points.total,
    output,
    output_format: "text",
    tests,
    leaderboard: score && !secret ? column(score) : [],
  };
}
