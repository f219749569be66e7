import type { Command } from "commander";
import { parseGrid } from "../../analysis/grid.js";
import { sweepReport } from "../../analysis/reports/sweep-report.js";
import { sweepEntry } from "../../analysis/sweep.js";
import { oneEntry } from "../../entries/find.js";
import { loadCompetition } from "../../rules/index.js";
import { addTraceOptions, collect, type EntryFlags, type TraceFlags } from "../options.js";
import { addOutputOptions, present } from "../output/analysis.js";
import { interruption, openTraces, runOptions, withProgress } from "../running.js";

export function define(command: Command): void {
  addTraceOptions(command.argument("<entry>", "an id, a folder or a file"))
    .option("--track <track>", "mark what is over this track's budget")
    .option(
      "--param <key=values>",
      "the values to try: 2,3 or 8..20 or 8..20:4 or 256..4096:x2; may be repeated",
      collect,
    );
  addOutputOptions(command).action(async (name: string, flags: TraceFlags & EntryFlags) => {
    const competition = loadCompetition();
    const grid = parseGrid(flags.param ?? []);
    const entry = oneEntry(name, competition, { track: flags.track });
    const signal = interruption();
    const set = await openTraces(flags, competition, signal);
    const sweep = withProgress(async (progress) => {
      const result = await sweepEntry(entry, grid, set, runOptions(flags, competition, progress, signal));
      if (result.combinations.some(({ status }) => status === "failed")) process.exitCode = 1;
      return result;
    });
    await present(command, sweep, (result) => sweepReport(result, set.traces));
  });
}
