import { join } from "node:path";
import { findEntries } from "../../harness/entries/find.js";
import { loadCompetition } from "../../harness/rules/index.js";
import { resolveTraces } from "../../harness/traces/index.js";
import { competitionFolder } from "../support/entries.js";

/** A competition of these files, with the traces in `set/` converted. */
export async function bench(files) {
  const competition = loadCompetition(competitionFolder(files));
  return {
    set: await resolveTraces([join(competition.root, "set")], { jobs: 1 }),
    entry: (id, params) => findEntries([id], competition, { params })[0],
    options: { rules: competition.rules, jobs: 1 },
  };
}

export const sum = (items, key) => items.reduce((total, item) => total + item[key], 0);
