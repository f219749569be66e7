import { join } from "node:path";
import { clashesAmong } from "../entries/clashes.js";
import type { Entry } from "../entries/entry.js";
import { findEntries } from "../entries/find.js";
import type { Collected } from "../results/collect.js";
import { collectResults, storeCollected } from "../results/collect.js";
import { type DescribedSet, HIDDEN_SET } from "../results/described-set.js";
import { describePublicSet } from "../results/public-set.js";
import { readStoredResults } from "../results/stored.js";
import type { Competition } from "../rules/index.js";
import { writeIfChanged } from "../support/atomic-write.js";
import { posixWord } from "../support/escape.js";
import { type Board, buildBoard } from "./board.js";
import { formatMarkdown } from "./markdown.js";
import { publicPart } from "./public-part.js";
import { writeSite } from "./site/write-site.js";
import { locateSources, repositoryOf } from "./sources.js";

export const defaultSiteFolder = (root: string): string => join(root, "leaderboard", "site");

/** Ranks the results, beside any stored on the hidden set, and writes the public part to `leaderboard/`. */
export function publishBoard(
  { results, outdated }: Collected,
  entries: readonly Entry[],
  set: DescribedSet,
  competition: Competition,
  siteFolder: string = defaultSiteFolder(competition.root),
): Board {
  const { root, rules } = competition;
  const ranked = buildBoard(
    results,
    rules,
    results.name === HIDDEN_SET ? undefined : readStoredResults(root, HIDDEN_SET),
    outdated,
  );
  const whole = { ...ranked, clashes: clashesAmong(entries, rules) };
  const board = publicPart(whole);
  const repository = repositoryOf(competition);
  const sources = locateSources(entries, root, repository);
  const prepare = set.fetched ? [`npx cbp traces fetch ${posixWord(set.spec)}`] : [];
  writeSite(siteFolder, { board, sources, repository, reproduce: { prepare, traces: set.spec } });
  writeIfChanged(join(root, "leaderboard", "README.md"), formatMarkdown(board, sources));
  return whole;
}

/** The public board from stored and cached results alone, as `cbp leaderboard --no-simulate` builds it. */
export async function publishKnownResults(competition: Competition): Promise<Board> {
  const entries = findEntries([], competition);
  const set = await describePublicSet(competition);
  const collected = await collectResults(entries, set, competition, { simulate: () => false });
  storeCollected(competition.root, collected);
  return publishBoard(collected, entries, set, competition);
}
