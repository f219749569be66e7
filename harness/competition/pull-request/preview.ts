import { tracksFor } from "../../publish/board.js";
import { type Measures, rank } from "../../ranking/index.js";
import type { Competition } from "../../rules/index.js";
import type { Standing } from "../../simulate/index.js";
import type { TraceSet } from "../../traces/trace.js";
import { storedScores } from "../stored-scores.js";
import type { Preview } from "./report.js";

const NEIGHBOURS = 2;
const MOST_BASELINES = 4;

const measures = ({ mpki, mispredictionRate }: Measures): Measures => ({ mpki, mispredictionRate });

/** Where `result` would stand on its track's board, in place of any earlier version of itself. */
export function previewOf(result: Standing, set: TraceSet, { root, rules }: Competition): Preview {
  const stored = storedScores(root, set);
  const before = stored.get(result.id);
  const rivals = [...stored.values()].filter(
    (rival) => rival !== before && tracksFor(rival, rules).includes(result.track),
  );
  const rows = rank(
    [...rivals, { ...result, kind: "entrant" }].map((row) => ({
      id: row.id,
      kind: row.kind,
      bits: row.bits,
      ...measures(row),
    })),
  );
  const place = rows.findIndex((row) => row.id === result.id);
  const baselines = rules.baselines.slice(0, MOST_BASELINES);
  return {
    set: set.name,
    ...measures(result),
    categories: result.categories,
    rank: rows[place].rank,
    of: rows.length,
    rows: rows.filter((row, i) => i === 0 || Math.abs(i - place) <= NEIGHBOURS || baselines.includes(row.id)),
    before: before && measures(before),
  };
}
