import { shownAmong } from "../../board/public-part.js";
import type { Measures } from "../../ranking/index.js";
import { storedScores } from "../../results/look-up.js";
import { placeAmong } from "../../results/placing.js";
import type { Competition } from "../../rules/index.js";
import type { Result } from "../../simulate/result.js";
import type { TraceSet } from "../../traces/trace.js";
import type { Preview } from "./report.js";

const NEIGHBOURS = 2;
const MOST_BASELINES = 4;

const measures = ({ mpki, mispredictionRate }: Measures): Measures => ({ mpki, mispredictionRate });

/** Where `result` would stand on its track's board, in place of any earlier version of itself. */
export function previewOf(result: Result, set: TraceSet, { root, rules }: Competition): Preview {
  const stored = storedScores(root, set, { earlierToo: true });
  const before = stored.get(result.id);
  const { rows, position: place } = placeAmong(stored, result, rules);
  const isShown = shownAmong(rows, rules);
  const baselines = rules.baselines.slice(0, MOST_BASELINES);
  return {
    set: set.name,
    ...measures(result),
    categories: result.categories,
    rank: rows[place].rank,
    of: rows.length,
    rows: rows
      .filter((row, i) => i === 0 || Math.abs(i - place) <= NEIGHBOURS || baselines.includes(row.id))
      .filter((row) => row.id === result.id || isShown(row)),
    before: before && measures(before),
  };
}
