import { tracksFor } from "../publish/board.js";
import { rank } from "../ranking/rank.js";
import { type Measures, scoreTraces } from "../ranking/score.js";
import type { Competition } from "../rules/index.js";
import type { Standing } from "../simulate/result.js";
import { formatMpki, formatPercent } from "../support/numbers.js";
import { plainText } from "../support/terminal.js";
import { currentStored, type KnownTrace } from "./run-stored.js";

export function formatScore({ mpki, mispredictionRate }: Measures): string {
  return mpki === null ? formatPercent(mispredictionRate, 3) : `${formatMpki(mpki)} MPKI`;
}

function ordinal(place: number): string {
  const teen = Math.floor(place / 10) % 10 === 1;
  return place + ((teen ? undefined : ["th", "st", "nd", "rd"][place % 10]) ?? "th");
}

/** Where each scored row would stand on the stored board for these traces; nothing if there is no such board. */
export function formatPlacings(
  rows: readonly Standing[],
  traces: readonly KnownTrace[],
  competition: Competition,
): string[] {
  const scored = rows.filter((row) => row.ok);
  const board = (scored.length > 0 ? currentStored(traces, competition) : []).map((stored) => ({
    id: stored.id,
    bits: stored.bits,
    tracks: tracksFor(stored, competition.rules),
    ...scoreTraces(traces.map((trace, i) => ({ ...trace, mispredictions: stored.mispredictions[i] }))),
  }));
  const lines = scored.flatMap((row) => {
    const rivals = board.filter(({ id, tracks }) => id !== row.id && tracks.includes(row.track));
    if (rivals.length === 0) return [];
    const ranked = rank([...rivals, row]);
    const at = ranked.findIndex(({ id }) => id === row.id);
    const neighbours = [at - 1, at + 1].flatMap((i) => {
      const other = ranked[i];
      if (!other) return [];
      const relation = other.rank === ranked[at].rank ? "level with" : i < at ? "behind" : "ahead of";
      return `${relation} ${other.id} (${formatScore(other)})`;
    });
    const place = `${ordinal(ranked[at].rank)} of ${ranked.length} in ${row.track}`;
    return plainText(`${row.id} would stand ${place} among the stored results, ${neighbours.join(" and ")}.`);
  });
  return lines.length > 0 ? [lines.join("\n")] : [];
}
