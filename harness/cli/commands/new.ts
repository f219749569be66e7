import { relative } from "node:path";
import type { Command } from "commander";
import { auditEntry } from "../../audit/audit.js";
import { createEntry, creditsFor } from "../../competition/scaffold/new-entry.js";
import { loadEntry } from "../../entries/load.js";
import { loadCompetition } from "../../rules/index.js";
import { formatCount } from "../../support/numbers.js";
import { plainText } from "../../support/terminal.js";
import { collect } from "../options.js";
import { formatFindings } from "../output/findings.js";
import { print } from "../output/print.js";

interface Flags {
  track?: string;
  from?: string;
  author?: string[];
  owner?: string[];
}

async function run(id: string, flags: Flags): Promise<void> {
  const competition = loadCompetition();
  const { authors, owners } = await creditsFor(competition.root, flags.author, flags.owner);
  const folder = createEntry(id, competition, { track: flags.track, from: flags.from, authors, owners });

  const entry = loadEntry(folder, competition);
  const { ok, bits, limit, findings } = await auditEntry(entry, competition.rules);
  const storage = `${formatCount(bits)}${limit === null ? "" : ` of ${formatCount(limit)}`} bits`;
  print(plainText(`Made ${relative(".", folder)}, in the ${entry.manifest.track} track (${storage}).`));
  if (!ok) {
    print(formatFindings("It does not pass yet:", entry, findings));
    process.exitCode = 1;
  }
  print(`\nEdit predictor.ts there, then:\n  npx cbp run ${id} --watch\n  npx cbp audit ${id}`);
  if (!owners.length) {
    print('\nBefore a pull request, add "owners": ["<your GitHub login>"] to its submission.json.');
  }
}

export function define(command: Command): void {
  command
    .description("Make submissions/<id>/ with a predictor that already passes the audit")
    .argument("<id>", "the folder's name, and the entry's address on the leaderboard")
    .option("--track <track>", "the track to enter (default: that of --from, else the graded one, else the first)")
    .option("--from <entry>", "start from a self-contained copy of this entry")
    .option("--author <name>", "a name to show; may be repeated (default: git's user.name)", collect)
    .option(
      "--owner <login>",
      "a GitHub login that may change it; may be repeated (default: git's github.user)",
      collect,
    )
    .action(run);
}
