import { findEntries } from "../../entries/index.js";
import { findBoardSet } from "../../publish/board-set.js";
import { collectResults, storeCollected } from "../../publish/collect.js";
import { publishBoard } from "../../publish/leaderboard.js";
import type { Competition } from "../../rules/index.js";

/** Puts the bundled entries on a new competition's board, from the package's stored results and with no simulation. */
export async function writeFirstBoard(competition: Competition): Promise<void> {
  const entries = findEntries([], competition);
  const set = await findBoardSet([], competition);
  const collected = await collectResults(entries, set, competition, { simulate: () => false });
  storeCollected(competition.root, collected);
  publishBoard(collected.results, entries, set, competition);
}
