// Rules that hold between entries. Two pull requests can each keep them, and break them once both are merged.

import { sameLogin } from "../rules/deadline.js";
import { gradedTrack } from "../rules/grading.js";
import type { Rules } from "../rules/index.js";
import { plural } from "../support/numbers.js";
import { type Claim, claimOf } from "./claim.js";
import type { Entry } from "./entry.js";

/** The entries that count against the quota of `login` in `track`. With a graded track, that is all of theirs. */
export function quotaHeld(login: string, track: string | undefined, claims: readonly Claim[], rules: Rules): Claim[] {
  const pooled = gradedTrack(rules) !== undefined;
  return claims.filter(
    (claim) => (pooled || claim.track === track) && claim.owners.some((owner) => sameLogin(owner, login)),
  );
}

/** Such as `2 entries in 64k (fast, slow), and the limit is 1`. */
export function describeHolding(held: readonly Claim[], rules: Rules): string {
  const graded = rules.grading?.track;
  const where = graded === undefined ? `in ${held[0].track}` : `graded in ${graded}`;
  const ids = held.map(({ id }) => id).join(", ");
  return `${plural(held.length, "entry")} ${where} (${ids}), and the limit is ${rules.submissions.perOwner}`;
}

function quotaClashes(claims: readonly Claim[], rules: Rules): string[] {
  const quota = rules.submissions.perOwner;
  if (quota === null) return [];
  return claims.flatMap((claim) =>
    claim.owners.flatMap((login) => {
      const held = quotaHeld(login, claim.track, claims, rules);
      if (held.length <= quota || held[0] !== claim) return [];
      return `${login} owns ${describeHolding(held, rules)}. Ask them to withdraw or leave one.`;
    }),
  );
}

function idClashes(claims: readonly Claim[], curated: readonly string[]): string[] {
  const holders = new Map(curated.map((id) => [id.toLowerCase(), id]));
  return claims.flatMap(({ id, owners }) => {
    const holder = holders.get(id.toLowerCase());
    if (holder === undefined) {
      holders.set(id.toLowerCase(), id);
      return [];
    }
    const cause =
      holder === id
        ? `The id "${id}" belongs both to an entrant and to a reference or textbook entry`
        : `The ids "${holder}" and "${id}" differ only in case, so they are one folder on Windows and macOS`;
    return `${cause}. Ask ${owners.join(" or ")} to rename submissions/${id}; the check allows that.`;
  });
}

/** What is wrong between these entries, each as a cause and a fix. */
export function clashesAmong(entries: readonly Entry[], rules: Rules): string[] {
  const claims = entries.filter(({ kind }) => kind === "entrant").map(claimOf);
  const curated = entries.filter(({ kind }) => kind !== "entrant").map(({ id }) => id);
  return [...idClashes(claims, curated), ...quotaClashes(claims, rules)];
}
