import type { Command } from "commander";
import { compareEntries } from "../../analysis/compare.js";
import { comparisonReport } from "../../analysis/reports/compare-report.js";
import { type Entry, withParams } from "../../entries/entry.js";
import { oneEntry } from "../../entries/find.js";
import { parseParams } from "../../entries/params.js";
import { loadCompetition } from "../../rules/index.js";
import { addTraceOptions, collect, type EntryFlags, entryOptions, type TraceFlags } from "../options.js";
import { addOutputOptions, parseTop, present } from "../output/analysis.js";
import { interruption, openTraces, runOptions, withProgress } from "../running.js";

interface Flags extends TraceFlags, EntryFlags {
  paramA?: string[];
  paramB?: string[];
  top: number;
}

export function define(command: Command): void {
  addTraceOptions(command.argument("<a>", "an id, a folder or a file").argument("<b>", "another, or the same again"))
    .option("--track <track>", "audit their storage in this track")
    .option("--param <key=value>", "set a param of both; may be repeated", collect)
    .option("--param-a <key=value>", "set a param of the first alone; may be repeated", collect)
    .option("--param-b <key=value>", "set a param of the second alone; may be repeated", collect)
    .option("--top <n>", "how many branches to list for each; 0 needs only cached scores", parseTop, 10);
  addOutputOptions(command).action(async (first: string, second: string, flags: Flags) => {
    const competition = loadCompetition();
    const side = (name: string, params: string[] = []): Entry =>
      withParams(oneEntry(name, competition, entryOptions(flags)), parseParams(params));
    const [a, b] = [side(first, flags.paramA), side(second, flags.paramB)];
    const signal = interruption();
    const set = await openTraces(flags, competition, signal);
    const comparison = withProgress((progress) =>
      compareEntries(a, b, set, { ...runOptions(flags, competition, progress, signal), branches: flags.top > 0 }),
    );
    await present(command, comparison, (result) => comparisonReport(result, flags.top));
  });
}
