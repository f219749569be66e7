import { markdownTable } from "markdown-table";
import { describeDeadline } from "../../rules/deadline.js";
import { type Rules, trackLimit } from "../../rules/index.js";
import { escapeMarkdown } from "../../support/escape.js";
import { formatCount, plural } from "../../support/numbers.js";

const points = (count: number): string => `${count} ${count === 1 ? "point" : "points"}`;
const list = (items: string[]): string => items.map((item) => `- ${item}`).join("\n");
const names = (items: string[]): string => items.map(escapeMarkdown).join(", ");

function tracks(rules: Rules): string[] {
  const rows = Object.entries(rules.tracks).map(([name, { bits, allowance }]) => {
    const limit = trackLimit(rules, name);
    const sizes = bits === null || limit === null ? ["none", "", "none"] : [bits, allowance, limit].map(formatCount);
    return [escapeMarkdown(name), ...sizes];
  });
  return [
    "## Tracks",
    markdownTable([["Track", "Budget in bits", "Allowance", "Limit"], ...rows], { align: ["l", "r", "r", "r"] }),
    "Every bit that a predictor keeps from one branch to the next counts, at the width it declares: tables, " +
      "histories, folded histories, pointers and random seeds alike. The allowance may be spent on anything. " +
      "`cbp audit` does the counting, and an entry one bit over the limit is refused. An entry also stands in the larger tracks.",
  ];
}

function scoring({ sets, baselines }: Rules): string[] {
  return [
    "## Scoring",
    list([
      "The score is the arithmetic mean of each trace's mispredictions per thousand instructions (MPKI), and lower " +
        "is better. Where the traces have no instruction counts, it is the mean misprediction rate.",
      "Only conditional branches are scored. A predictor starts every trace from its declared initial state.",
      "A tie goes to the entry with fewer bits.",
      `The public trace set is ${escapeMarkdown(sets.public)}.`,
      sets.hidden
        ? "The final ranking is on a hidden trace set, which is scored after the close and shown beside the public rank."
        : "There is no hidden trace set, so the public ranking is the final one.",
      ...(baselines.length ? [`Entries are compared with ${names(baselines)}.`] : []),
      "Official scores are computed on the default branch. The score on a pull request is a preview.",
    ]),
  ];
}

function entering({ deadline, submissions, maintainers }: Rules): string[] {
  const { files, fileBytes, perOwner } = submissions;
  const closing = deadline
    ? `The deadline is **${describeDeadline(deadline)}**, inclusive. What counts is when GitHub saw the pull ` +
      "request opened, reopened or last pushed to, not the dates in its commits. It may be merged later."
    : "There is no deadline.";
  return [
    "## Entering",
    list([
      "An entry is one folder, `submissions/<id>/`, with `predictor.ts`, the files it imports and `submission.json`.",
      "A pull request adds, changes or withdraws one entry, and touches nothing else. An entry cannot be renamed.",
      "Only an entry's `owners` may change it. Without that key, its owner is the GitHub login that equals its id.",
      `The folder holds at most ${plural(files, "file")} of at most ${plural(fileBytes, "byte")} each, ` +
        "and no links, submodules or hidden files.",
      ...(perOwner === null ? [] : [`One person may own at most ${plural(perOwner, "entry")} in each track.`]),
      closing,
      ...(Object.keys(deadline?.extensions ?? {}).length ? ["Extensions are listed in `competition.json`."] : []),
      ...(maintainers.length ? [`The competition is run by ${names(maintainers)}.`] : []),
    ]),
  ];
}

function limits({ limits }: Rules): string[] {
  const rows = [
    ["Source that the predictor imports", plural(limits.sourceBytes, "byte")],
    ["Constants that the hooks read, before they count as storage", plural(limits.romAllowanceBits, "bit")],
    ["Declarations of state", formatCount(limits.declarations)],
    ["Memory for declared state", `${formatCount(limits.stateMegabytes)} MB`],
    ["Time for setup", `${limits.setupSeconds} s`],
    ["Memory for setup", `${formatCount(limits.setupMegabytes)} MB`],
    ["Time for one trace", `${limits.traceSeconds} s`],
  ];
  return ["## Limits in every track", markdownTable([["What", "Limit"], ...rows], { align: ["l", "r"] })];
}

function grading({ grading }: Rules): string[] {
  if (!grading) return [];
  const bonuses = grading.rankBonus.toSorted((a, b) => a.top - b.top);
  const rows = [
    ...(grading.valid ? [["Passing the audit and finishing every trace", points(grading.valid)]] : []),
    ...grading.beat.map((goal) => [`A better score than ${escapeMarkdown(goal.baseline)}`, points(goal.points)]),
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

function proof({ limits, sets }: Rules): string[] {
  return [
    "## What the audit cannot prove",
    "The audit proves how much a predictor stores, and that it cannot see an outcome before predicting it. " +
      "It cannot tell whether code and constants were fitted to the public traces, nor who wrote them. " +
      "Fitting is limited, not prevented:",
    list([
      `The source may be no longer than ${plural(limits.sourceBytes, "byte")}.`,
      `Constants that the hooks read count as storage beyond ${plural(limits.romAllowanceBits, "bit")}.`,
      sets.hidden
        ? "The final ranking is on traces that no entrant has seen."
        : "A hidden trace set would expose it, but this competition has none: read the ranking with that in mind.",
    ]),
  ];
}

/** The text of `RULES.md`. Every figure in it comes from the rules that the harness enforces. */
export function rulesInProse(rules: Rules): string {
  const blocks = [
    "<!-- Written by `cbp rules` from competition.json. Edit that file, not this one. -->",
    `# ${escapeMarkdown(rules.title)}: rules`,
    ...[tracks, scoring, entering, limits, grading, proof].flatMap((section) => section(rules)),
  ];
  return `${blocks.join("\n\n")}\n`;
}
