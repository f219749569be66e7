import { SourceIndex } from "../convert/source-index.js";
import type { Store } from "../store/store.js";
import { readableManifests } from "./manifest.js";

/** Why a converted trace is in the cache. */
export type TraceUse = "set" | "file" | "unused";

/**
 * What each stored trace is for, and the notes of files that have changed or gone. A trace that came from no known
 * file was downloaded, so it counts as a set's.
 */
export function traceUses(
  store: Store,
  root: string | undefined,
): { uses: Map<string, TraceUse>; staleNotes: string[] } {
  const listed = readableManifests(root).flatMap(({ manifest }) => manifest.traces.map(({ digest }) => digest));
  const inSets = new Set([...listed, ...store.kept()].flatMap((digest) => [digest, store.substituteOf(digest)]));
  const notes = new SourceIndex(store).review();
  const digestsOf = (state: string) =>
    new Set(notes.filter((note) => note.state === state).flatMap(({ digests }) => digests));
  const [current, stale, doubtful] = ["current", "stale", "doubtful"].map(digestsOf);
  const useOf = (digest: string): TraceUse => {
    if (inSets.has(digest)) return "set";
    if (current.has(digest)) return "file";
    return stale.has(digest) && !doubtful.has(digest) ? "unused" : "set";
  };
  const uses = new Map(store.digests().map((digest) => [digest, useOf(digest)]));
  // A set's trace keeps its notes, by which it can be restored, or be found unused once the set is replaced.
  const isSpent = ({ state, digests }: (typeof notes)[number]) =>
    state === "stale" && digests.every((digest) => uses.get(digest) !== "set");
  return { uses, staleNotes: notes.filter(isSpent).map(({ path }) => path) };
}
