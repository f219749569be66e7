import type { EntryKind } from "../entries/entry.js";
import { rank } from "../ranking/rank.js";
import type { Measures } from "../ranking/score.js";
import { tracksFor } from "../rules/index.js";
import type { Rules } from "../rules/schema.js";
import type { Result } from "../simulate/result.js";
import type { ScoredRecord } from "./look-up.js";

export interface Placed extends Measures {
  id: string;
  kind: EntryKind;
  bits: number;
  rank: number;
}

/** The stored board of the result's track, with the result in place of any earlier version of itself. */
export function placeAmong(
  stored: ReadonlyMap<string, ScoredRecord>,
  result: Result,
  rules: Rules,
): { rows: Placed[]; position: number } {
  const rivals = [...stored.values()].filter(
    (rival) => rival.id !== result.id && tracksFor(rival, rules).includes(result.track),
  );
  const contenders = [...rivals, { ...result, kind: result.entry.kind }];
  const rows = rank(
    contenders.map(({ id, kind, bits, mpki, mispredictionRate }) => ({ id, kind, bits, mpki, mispredictionRate })),
  );
  return { rows, position: rows.findIndex(({ id }) => id === result.id) };
}
