import { join } from "node:path";
import { type Entry, findEntries } from "../entries/index.js";
import type { Competition } from "../rules/index.js";
import { SCORING_VERSION } from "../simulate/result-cache.js";
import { type Board, buildBoard } from "./board.js";
import { type BoardSet, findBoardSet, HIDDEN_RESULTS } from "./board-set.js";
import { collectResults, storeCollected } from "./collect.js";
import { shellWord } from "./escape.js";
import { formatMarkdown } from "./markdown.js";
import { writeSite } from "./site/write-site.js";
import { locateSources, repositoryOf } from "./sources.js";
import { readStoredResults, type StoredResults, writeIfChanged } from "./stored.js";

export const defaultSiteFolder = (root: string): string => join(root, "leaderboard", "site");

function storedHidden(root: string): StoredResults | undefined {
  const stored = readStoredResults(root, HIDDEN_RESULTS);
  return stored && { ...stored, entries: stored.entries.filter((entry) => entry.scoring === SCORING_VERSION) };
}

/** Ranks the results, beside any stored on the hidden set, and writes `leaderboard/README.md` and the site. */
export function publishBoard(
  results: StoredResults,
  entries: readonly Entry[],
  set: BoardSet,
  competition: Competition,
  siteFolder: string = defaultSiteFolder(competition.root),
): Board {
  const { root, rules } = competition;
  const board = buildBoard(results, rules, results.name === HIDDEN_RESULTS ? undefined : storedHidden(root));
  const repository = repositoryOf(competition);
  const sources = locateSources(entries, root, repository);
  const prepare = set.fetched ? [`npx cbp traces fetch ${shellWord(set.spec)}`] : [];
  writeSite(siteFolder, { board, sources, repository, reproduce: { prepare, traces: set.spec } });
  writeIfChanged(join(root, "leaderboard", "README.md"), formatMarkdown(board, sources));
  return board;
}

/** The public board from stored and cached results alone, as `cbp leaderboard --no-simulate` builds it. */
export async function publishKnownResults(competition: Competition): Promise<Board> {
  const entries = findEntries([], competition);
  const set = await findBoardSet([], competition);
  const collected = await collectResults(entries, set, competition, { simulate: () => false });
  storeCollected(competition.root, collected);
  return publishBoard(collected.results, entries, set, competition);
}
