import type { Command } from "commander";
import { describeCache, pruneCache, UNUSED_AFTER_DAYS } from "../../cache/contents.js";
import { loadCompetition } from "../../rules/index.js";
import { formatCache, formatPruned } from "../output/cache.js";
import { print, printJson } from "../output/print.js";

function show(flags: { json?: boolean }): void {
  const report = describeCache(loadCompetition().root);
  if (flags.json) printJson(report);
  else print(formatCache(report));
}

async function prune(flags: { all?: boolean; json?: boolean }): Promise<void> {
  const dropped = await pruneCache(loadCompetition().root, flags);
  if (flags.json) printJson({ dropped });
  else print(formatPruned(dropped));
}

export function define(command: Command): void {
  command.enablePositionalOptions().option("--json", "print JSON").action(show);
  command
    .command("prune")
    .description(`drop old conversions, and programs and results not used for ${UNUSED_AFTER_DAYS} days`)
    .option("--all", "drop all that can be made again; fetched and imported sets still stay")
    .option("--json", "print JSON")
    .action(prune);
}
