import { markdownTable } from "markdown-table";
import { trackLimit } from "../../rules/index.js";
import type { Rules } from "../../rules/schema.js";
import { escapeMarkdown } from "../../support/escape.js";
import { formatCount, plural } from "../../support/numbers.js";
import { bulletList } from "./markdown.js";

export function tracksInProse(rules: Rules): string[] {
  const limitsWork = Object.values(rules.tracks).some((track) => track.operationsPerBranch);
  const rows = Object.entries(rules.tracks).map(([name, { bits, allowance, operationsPerBranch }]) => {
    const limit = trackLimit(rules, name);
    const sizes = bits === null || limit === null ? ["none", "", "none"] : [bits, allowance, limit].map(formatCount);
    return [
      escapeMarkdown(name),
      ...sizes,
      ...(limitsWork ? [operationsPerBranch ? formatCount(operationsPerBranch) : "any"] : []),
    ];
  });
  return [
    "## Tracks",
    markdownTable(
      [["Track", "Budget in bits", "Allowance", "Limit", ...(limitsWork ? ["Operations per branch"] : [])], ...rows],
      { align: ["l", "r", "r", "r", "r"] },
    ),
    "Every bit that a predictor keeps from one branch to the next counts, at the width it declares: tables, " +
      "histories, folded histories, pointers and random seeds alike. The allowance may be spent on anything. " +
      "`cbp audit` does the counting, and an entry one bit over the limit is refused. An entry also stands in the larger tracks.",
    ...(limitsWork
      ? [
          "Operations are counted, not timed, so the verdict is the same on every machine. An entry is stopped once its average over the trace so far passes the limit.",
        ]
      : []),
  ];
}

export function limitsInProse({ limits }: Rules): string[] {
  const rows = [
    ["Source that the predictor imports", plural(limits.sourceBytes, "byte")],
    ...(limits.compressedBytes
      ? [["Source and params, minified and compressed", plural(limits.compressedBytes, "byte")]]
      : []),
    ["Constants that the hooks read, before they count as storage", plural(limits.romAllowanceBits, "bit")],
    ["Declarations of state", formatCount(limits.declarations)],
    ["Memory for declared state", `${formatCount(limits.stateMegabytes)} MB`],
    ["Time for setup", `${limits.setupSeconds} s`],
    ["Memory for setup", `${formatCount(limits.setupMegabytes)} MB`],
    ["Time for one trace", `${limits.traceSeconds} s`],
  ];
  return ["## Limits in every track", markdownTable([["What", "Limit"], ...rows], { align: ["l", "r"] })];
}

export function proofInProse({ limits, sets }: Rules): string[] {
  return [
    "## What the audit cannot prove",
    "The audit proves how much a predictor stores, and that it cannot see an outcome before predicting it. " +
      "It cannot tell whether code and constants were fitted to the public traces, nor who wrote them. " +
      "Fitting is limited, not prevented:",
    bulletList([
      `The source may be no longer than ${plural(limits.sourceBytes, "byte")}.`,
      ...(limits.compressedBytes
        ? [`Minified and compressed, the source with its params may have ${plural(limits.compressedBytes, "byte")}.`]
        : []),
      `Constants that the hooks read count as storage beyond ${plural(limits.romAllowanceBits, "bit")}.`,
      sets.hidden
        ? "The final ranking is on traces that no entrant has seen."
        : "A hidden trace set would expose it, but this competition has none: read the ranking with that in mind.",
    ]),
  ];
}
