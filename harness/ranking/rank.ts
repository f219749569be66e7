import { byCodeUnit } from "../support/digest.js";
import { type Measures, scoreOf } from "./score.js";

export interface Contender extends Measures {
  bits: number;
  id?: string;
  /** False for a refused or failed entry, which has no rank. */
  ok?: boolean;
}

/** Negative if `a` ranks above `b`: the lower score, and on a tie the fewer bits. */
export function compareScores(a: Contender, b: Contender): number {
  return scoreOf(a) - scoreOf(b) || a.bits - b.bits;
}

/** Best first, leaving out what is not `ok`. Entries equal in score and bits share a rank, as in 1, 2, 2, 4. */
export function rank<T extends Contender>(contenders: readonly T[]): (T & { rank: number })[] {
  const sorted = contenders
    .filter((contender) => contender.ok !== false)
    .sort((a, b) => compareScores(a, b) || byCodeUnit(a.id ?? "", b.id ?? ""));
  let place = 0;
  return sorted.map((contender, i) => {
    if (i === 0 || compareScores(sorted[i - 1], contender) !== 0) place = i + 1;
    return { ...contender, rank: place };
  });
}

/** Ranks each track on its own. Tracks come in the given order, then any others; empty ones are left out. */
export function rankByTrack<T extends Contender & { track: string }>(
  contenders: readonly T[],
  order: readonly string[] = [],
): { track: string; entries: (T & { rank: number })[] }[] {
  const tracks = new Set([...order, ...contenders.map((contender) => contender.track).sort(byCodeUnit)]);
  return [...tracks]
    .map((track) => ({ track, entries: rank(contenders.filter((contender) => contender.track === track)) }))
    .filter(({ entries }) => entries.length > 0);
}
