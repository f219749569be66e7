import type { Entry } from "../entries/entry.js";
import { findEntries } from "../entries/find.js";
import type { Collected, CollectOptions } from "../results/collect.js";
import { collectResults, forgetWithdrawn, storeCollected } from "../results/collect.js";
import type { DescribedSet } from "../results/described-set.js";
import { describeOpenSet, describeTraceSet } from "../results/described-set.js";
import { describePublicSet } from "../results/public-set.js";
import type { Competition } from "../rules/index.js";
import { InputError } from "../support/errors.js";
import { realPath } from "../support/paths.js";
import type { ResolveOptions } from "../traces/sets/resolve.js";
import type { TraceSet } from "../traces/trace.js";
import type { Board } from "./board.js";
import { publishBoard } from "./publish.js";

export interface UpdateOptions extends Omit<CollectOptions, "simulate" | "tracesOptional"> {
  /** By default the public set. */
  traces?: readonly string[] | undefined;
  resolving: ResolveOptions;
  /** The entries that may be simulated, by id or path. */
  simulate: readonly string[] | "all" | "none";
  /** Given if the hidden set is to be scored too. */
  openHiddenSet?: (() => Promise<TraceSet>) | undefined;
  siteFolder: string;
  onCollected(collected: Collected): void;
}

function chosenIds(names: readonly string[], entries: readonly Entry[], competition: Competition): string[] {
  return findEntries(names, competition).map(({ id, folder }) => {
    const listed = entries.find((entry) => entry.id === id && realPath(entry.folder) === realPath(folder));
    if (listed) return listed.id;
    throw new InputError(`${id} is not in this competition. Move its folder into submissions/, or try \`cbp run\`.`);
  });
}

/** Scores what is new, stores it, and writes the board. */
export async function updateBoard(competition: Competition, options: UpdateOptions): Promise<Board> {
  const { traces, resolving, openHiddenSet, siteFolder, onCollected } = options;
  const entries = findEntries([], competition);
  const chosen = typeof options.simulate === "string" ? undefined : chosenIds(options.simulate, entries, competition);
  const simulate = (entry: Entry): boolean => chosen?.includes(entry.id) ?? options.simulate === "all";
  const score = async (set: DescribedSet, tracesOptional: boolean): Promise<Collected> => {
    const collected = await collectResults(entries, set, competition, { ...options, simulate, tracesOptional });
    storeCollected(competition.root, collected);
    onCollected(collected);
    return collected;
  };
  const set = await (traces?.length
    ? describeTraceSet(traces, competition, resolving)
    : describePublicSet(competition, resolving));
  // Opened before the long work, so that a missing key is reported at once.
  const hidden = await openHiddenSet?.();
  const collected = await score(set, hidden !== undefined);
  if (hidden) await score(describeOpenSet(hidden), false);
  forgetWithdrawn(competition.root, entries);
  return publishBoard(collected, entries, set, competition, siteFolder);
}
