// What the rules say about grades. The pull request's check and the gradebook both ask here.

import type { Rules } from "./schema.js";

export type Grading = NonNullable<Rules["grading"]>;
export type FixedScore = NonNullable<Grading["below"]>[number];

/** Rules without `grading` give scores and ranks, and no points. */
export function gradingOf(rules: Rules): Grading {
  return rules.grading ?? { set: "public", valid: 0, beat: [], rankBonus: [] };
}

/** The track that every entry is graded in, if there is just one such. */
export function gradedTrack({ grading, tracks }: Rules): string | undefined {
  const names = Object.keys(tracks);
  return grading?.track ?? (names.length === 1 ? names[0] : undefined);
}

/** Such as `5 MPKI` or `4.5% mispredicted`. */
export function describeFixedScore({ mpki, missPercent }: FixedScore): string {
  return mpki === undefined ? `${missPercent}% mispredicted` : `${mpki} MPKI`;
}
