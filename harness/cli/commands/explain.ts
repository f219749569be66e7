import type { Command } from "commander";
import { explainEntry } from "../../analysis/explain.js";
import { explanationReport } from "../../analysis/reports/explain-report.js";
import { oneEntry } from "../../entries/find.js";
import { loadCompetition } from "../../rules/index.js";
import { addTraceOptions, collect, type EntryFlags, entryOptions, type TraceFlags } from "../options.js";
import { addOutputOptions, parseTop, present } from "../output/analysis.js";
import { interruption, openTraces, runOptions, withProgress } from "../running.js";

interface Flags extends TraceFlags, EntryFlags {
  limits?: boolean;
  top: number;
}

export function define(command: Command): void {
  addTraceOptions(command.argument("<entry>", "an id, a folder or a file"))
    .option("--track <track>", "audit its storage in this track")
    .option("--param <key=value>", "set one of the entry's params; may be repeated", collect)
    .option("--limits", "add the best static prediction and GPPM-ideal")
    .option("--top <n>", "how many of the costliest branches to list", parseTop, 15);
  addOutputOptions(command).action(async (name: string, flags: Flags) => {
    const competition = loadCompetition();
    const entry = oneEntry(name, competition, entryOptions(flags));
    const signal = interruption();
    const set = await openTraces(flags, competition, signal);
    const explanation = withProgress((progress) =>
      explainEntry(entry, set, { ...runOptions(flags, competition, progress, signal), limits: flags.limits }),
    );
    await present(command, explanation, (result) => explanationReport(result, flags.top));
  });
}
