import type { ConvertedTrace } from "../convert/source.js";
import type { Store } from "../store/store.js";
import type { Manifest } from "./manifest.js";

type Listed = Manifest["traces"][number];

/** The official file for a trace that was listed from a stand-in, if it is among these and differs from the stand-in. */
export function officialFileOf({ officialMd5, digest }: Listed, found: ConvertedTrace[]): ConvertedTrace | undefined {
  return found.find((trace) => officialMd5 !== undefined && trace.md5 === officialMd5 && trace.digest !== digest);
}

/** Lets the official file take the stand-in's place in the set from now on, and says what follows from that. */
export function acceptOfficialFile(set: string, listed: Listed, official: ConvertedTrace, store: Store): string {
  store.substitute(listed.digest, official.digest);
  return (
    `${listed.name} has the official file's checksum, and is accepted. Its branches differ from those of the ` +
    `stand-in that ${set} was listed from. So these stored results no longer apply: every count on ${listed.name}, ` +
    `and every mean over ${set}, both in leaderboard/results/${set} and among those that come with cbp-harness. ` +
    "Counts on the other traces still hold. `cbp leaderboard` scores what is missing."
  );
}
