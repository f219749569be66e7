import type { Command } from "commander";
import { loadCompetition } from "../../rules/index.js";
import { mergeParts } from "../../simulate/shards/merge.js";
import { collect, type TraceFlags } from "../options.js";
import { printReport } from "../output/run.js";
import { interruption, openTraces } from "../running.js";

async function merge(paths: string[], flags: TraceFlags & { json?: boolean }): Promise<void> {
  const competition = loadCompetition();
  const set = flags.traces && (await openTraces(flags, competition, interruption()));
  printReport(mergeParts(paths, competition, set?.traces), competition, flags.json === true);
}

export function define(command: Command): void {
  command
    .description("Join the parts of a sharded run, print what one run would, and keep the counts in the cache")
    .argument("<part...>", "files that `cbp run --shard` wrote, or folders of them")
    .option("--traces <set|folder|file>", "also check that the parts were run on these traces", collect)
    .option("--format <format>", "read trace files as this format, instead of recognising it")
    .option("--json", "print JSON")
    .action(merge);
}
