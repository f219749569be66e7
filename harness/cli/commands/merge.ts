import type { Command } from "commander";
import { refuseIfWarned } from "../../audit/report.js";
import { loadCompetition } from "../../rules/index.js";
import { SCORING_VERSION } from "../../simulate/result-cache.js";
import { mergeParts } from "../../simulate/shards/merge.js";
import { InputError } from "../../support/errors.js";
import { collect, type TraceFlags, warmupOption } from "../options.js";
import { STRICT_HELP } from "../output/findings.js";
import { say } from "../output/print.js";
import { printReport } from "../output/run.js";
import { interruption, openTraces } from "../running.js";

async function merge(paths: string[], flags: TraceFlags & { json?: boolean; strict?: boolean }): Promise<void> {
  const competition = loadCompetition();
  if (flags.warmup !== undefined && !flags.traces)
    throw new InputError("The parts know their warm-up. To check it, give --warmup together with --traces.");
  const set = flags.traces && (await openTraces(flags, competition, interruption()));
  const merged = mergeParts(paths, competition, set?.traces);
  if (merged.scoring !== SCORING_VERSION) {
    say(
      `warning: An earlier cbp-harness scored these parts, and this one may count differently. Their counts are not cached. Run the shards again for official scores.`,
    );
  }
  printReport(
    { ...merged, rows: flags.strict ? merged.rows.map(refuseIfWarned) : merged.rows },
    competition,
    flags.json === true,
  );
}

export function define(command: Command): void {
  command
    .description("Join the parts of a sharded run, print what one run would, and keep the counts in the cache")
    .argument("<part...>", "files that `cbp run --shard` wrote, or folders of them")
    .option("--traces <set|folder|file>", "also check that the parts were run on these traces", collect)
    .option("--format <format>", "read trace files as this format, instead of recognising it")
    .addOption(warmupOption())
    .option("--strict", STRICT_HELP)
    .option("--json", "print JSON")
    .action(merge);
}
