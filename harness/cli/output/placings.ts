import type { Measures } from "../../ranking/score.js";
import type { WantedSet } from "../../results/look-up.js";
import { storedScores } from "../../results/look-up.js";
import { placeAmong } from "../../results/placing.js";
import type { Competition } from "../../rules/index.js";
import type { Result } from "../../simulate/result.js";
import { formatMpki, formatPercent } from "../../support/numbers.js";
import { plainText } from "../../support/terminal.js";
import { say } from "./print.js";

export function scoreWithUnit({ mpki, mispredictionRate }: Measures): string {
  return mpki === null ? formatPercent(mispredictionRate, 3) : `${formatMpki(mpki)} MPKI`;
}

function ordinal(place: number): string {
  const teen = Math.floor(place / 10) % 10 === 1;
  return place + ((teen ? undefined : ["th", "st", "nd", "rd"][place % 10]) ?? "th");
}

/** Where each scored row would stand on the stored board for these traces; nothing if there is no such board. */
export function formatPlacings(rows: readonly Result[], set: WantedSet, { root, rules }: Competition): string[] {
  const scored = rows.filter((row) => row.ok);
  if (scored.length === 0) return [];
  const stored = storedScores(root, set, { earlierToo: true, onDamage: (message) => say(`warning: ${message}`) });
  const lines = scored.flatMap((row) => {
    const { rows: ranked, position: at } = placeAmong(stored, row, rules);
    if (ranked.length === 1) return [];
    const neighbours = [at - 1, at + 1].flatMap((i) => {
      const other = ranked[i];
      if (!other) return [];
      const relation = other.rank === ranked[at].rank ? "level with" : i < at ? "behind" : "ahead of";
      return `${relation} ${other.id} (${scoreWithUnit(other)})`;
    });
    const place = `${ordinal(ranked[at].rank)} of ${ranked.length} in ${row.track}`;
    return plainText(`${row.id} would stand ${place} among the stored results, ${neighbours.join(" and ")}.`);
  });
  return lines.length > 0 ? [lines.join("\n")] : [];
}
