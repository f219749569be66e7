import { markdownTable } from "markdown-table";
import { type Deadline, describeDeadline } from "../../rules/deadline.js";
import { describeFixedScore } from "../../rules/grading.js";
import type { Rules } from "../../rules/index.js";
import { escapeMarkdown } from "../../support/escape.js";
import { plural } from "../../support/numbers.js";
import { limitsInProse, proofInProse, tracksInProse } from "./limits-prose.js";
import { bulletList, nameList } from "./markdown.js";
import { scoringInProse } from "./scoring-prose.js";

const points = (count: number): string => `${count} ${count === 1 ? "point" : "points"}`;

function lateWork({ graceMinutes, latePenalty }: Deadline): string[] {
  const grace = graceMinutes ? [`Work that is at most ${plural(graceMinutes, "minute")} late is still on time.`] : [];
  if (!latePenalty) return grace;
  return [
    ...grace,
    `Late work is accepted for ${plural(latePenalty.days, "day")}. It loses ${latePenalty.percentPerDay}% of its ` +
      "points for each day or part of a day after the deadline. A late pull request must say so in " +
      "`submission.json`, and `cbp check-pr` gives the line to add.",
  ];
}

function ownWork({ template, bundledParts, fromChampions }: Rules["submissions"]): string[] {
  return [
    ...(template ? [`\`cbp new\` starts from ${escapeMarkdown(template)}, whose code everybody may use.`] : []),
    ...(bundledParts === false ? ["An entry may not use the parts that come with cbp-harness."] : []),
    ...(fromChampions === false ? ["An entry may not start from a copy of a bundled champion."] : []),
  ];
}

function entering({ deadline, submissions, maintainers, grading, leaderboard }: Rules): string[] {
  const { files, fileBytes, perOwner } = submissions;
  const quotaScope = grading?.track === undefined ? "in each track" : "in all tracks together";
  const closing = deadline
    ? `The deadline is **${describeDeadline(deadline)}**, inclusive. What counts is when GitHub saw the pull ` +
      "request opened, reopened or last pushed to, not the dates in its commits. It may be merged later."
    : "There is no deadline.";
  return [
    "## Entering",
    bulletList([
      "An entry is one folder, `submissions/<id>/`, with `predictor.ts`, the files it imports and `submission.json`.",
      "A pull request adds, changes or withdraws one entry, and touches nothing else. An entry cannot be renamed.",
      "Only an entry's `owners` may change it. Without that key, its owner is the GitHub login that equals its id.",
      `The folder holds at most ${plural(files, "file")} of at most ${plural(fileBytes, "byte")} each, ` +
        "and no links, submodules or hidden files.",
      ...(perOwner === null ? [] : [`One person may own at most ${plural(perOwner, "entry")} ${quotaScope}.`]),
      ...ownWork(submissions),
      closing,
      ...(deadline ? lateWork(deadline) : []),
      ...(Object.keys(deadline?.extensions ?? {}).length ? ["Extensions are listed in `competition.json`."] : []),
      ...(leaderboard
        ? [`The leaderboard shows only the top ${plural(leaderboard.top, "entrant")} of each track.`]
        : []),
      ...(maintainers.length ? [`The competition is run by ${nameList(maintainers)}.`] : []),
    ]),
  ];
}

function grading({ grading }: Rules): string[] {
  if (!grading) return [];
  const bonuses = grading.rankBonus.toSorted((a, b) => a.top - b.top);
  const rows = [
    ...(grading.valid ? [["Passing the audit and finishing every trace", points(grading.valid)]] : []),
    ...grading.beat.map((goal) => [`A better score than ${escapeMarkdown(goal.baseline)}`, points(goal.points)]),
    ...(grading.below ?? []).map((goal) => [`A score below ${describeFixedScore(goal)}`, points(goal.points)]),
    ...bonuses.map((bonus) => [
      bonus.top === 1 ? "First place" : `A place in the top ${bonus.top}`,
      points(bonus.points),
    ]),
  ];
  const track =
    grading.track === undefined
      ? "Each entry is graded in its own track."
      : `Every entry is graded in the ${escapeMarkdown(grading.track)} track, and must fit its limit.`;
  return [
    "## Grading",
    `Grades come from the ${grading.set} trace set. ${track} A student's best entry counts, and its owners share its grade.`,
    markdownTable([["For", "Points"], ...rows], { align: ["l", "r"] }),
    ...(bonuses.length
      ? ["Places are among the graded entries. The points add up, but only one place bonus is given."]
      : []),
  ];
}

/** The text of `RULES.md`. Every figure in it comes from the rules that the harness enforces. */
export function rulesInProse(rules: Rules): string {
  const blocks = [
    "<!-- Written by `cbp rules` from competition.json. Edit that file, not this one. -->",
    `# ${escapeMarkdown(rules.title)}: rules`,
    ...[tracksInProse, scoringInProse, entering, limitsInProse, grading, proofInProse].flatMap((section) =>
      section(rules),
    ),
  ];
  return `${blocks.join("\n\n")}\n`;
}
