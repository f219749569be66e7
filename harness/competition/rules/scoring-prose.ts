import { warmupInWords } from "../../ranking/measure.js";
import type { Rules } from "../../rules/schema.js";
import { parseWarmup, spellWarmup } from "../../rules/warmup.js";
import { escapeMarkdown } from "../../support/escape.js";
import { bulletList, nameList } from "./markdown.js";

export function scoringInProse({ sets, baselines }: Rules): string[] {
  const warmup = spellWarmup(parseWarmup(sets.warmup ?? 0));
  const weights = Object.entries(sets.weights ?? {}).map(([name, weight]) => `${escapeMarkdown(name)} ${weight}`);
  return [
    "## Scoring",
    bulletList([
      "The score is the arithmetic mean of each trace's mispredictions per thousand instructions (MPKI), and lower " +
        "is better. Where the traces have no instruction counts, it is the mean misprediction rate.",
      "Only conditional branches are scored. A predictor starts every trace from its declared initial state.",
      ...(warmup ? [`The warm-up, ${warmupInWords(warmup)}, trains the predictor and is not counted.`] : []),
      ...(weights.length ? [`The mean is weighted: ${weights.join(", ")}.`] : []),
      "A tie goes to the entry with fewer bits.",
      `The public trace set is ${escapeMarkdown(sets.public)}.`,
      sets.hidden
        ? "The final ranking is on a hidden trace set, which is scored after the close and shown beside the public rank."
        : "There is no hidden trace set, so the public ranking is the final one.",
      ...(baselines.length ? [`Entries are compared with ${nameList(baselines)}.`] : []),
      "Official scores are computed on the default branch. The score on a pull request is a preview.",
    ]),
  ];
}
