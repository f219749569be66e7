import { Console } from "node:console";
import type { Command } from "commander";
import { refuseIfWarned } from "../../audit/report.js";
import type { Entry } from "../../entries/entry.js";
import { findEntries } from "../../entries/find.js";
import { watchEntries } from "../../entries/watch.js";
import { runFirstLook } from "../../results/first-look.js";
import { type Competition, loadCompetition } from "../../rules/index.js";
import type { Result } from "../../simulate/result.js";
import { runEntries } from "../../simulate/run.js";
import { parseShard, type Shard } from "../../simulate/shards/plan.js";
import { writeAtomically } from "../../support/atomic-write.js";
import { InputError } from "../../support/errors.js";
import { isFolder } from "../../support/paths.js";
import { plainText } from "../../support/terminal.js";
import type { TraceSet } from "../../traces/trace.js";
import { addEntryOptions, addTraceOptions, type EntryFlags, entryOptions, type TraceFlags } from "../options.js";
import { STRICT_HELP } from "../output/findings.js";
import { formatNextSteps, formatPublicSetHint } from "../output/next-steps.js";
import { print, say } from "../output/print.js";
import { printReport } from "../output/run.js";
import { interruption, openTraces, runOptions, withProgress } from "../running.js";

interface Flags extends TraceFlags, EntryFlags {
  json?: boolean;
  debug?: boolean;
  strict?: boolean;
  watch?: boolean;
  shard?: Shard;
  out?: string;
}

interface Job {
  names: string[];
  flags: Flags;
  competition: Competition;
  set: TraceSet;
}

function checkUsage(names: readonly string[], { debug, watch, shard, out, strict }: Flags): void {
  if (shard && (debug || watch))
    throw new InputError(`--shard cannot be combined with --${debug ? "debug" : "watch"}.`);
  if (shard && strict) throw new InputError("--shard gives no verdict. Give --strict to `cbp merge`.");
  if (out !== undefined && !shard) throw new InputError("--out is for --shard. To save results, use --json > <file>.");
  if (out !== undefined && (/(^|[\\/])$/.test(out) || isFolder(out))) {
    throw new InputError(`--out needs a file's name, such as parts/${shard?.index}.json, and "${out}" is a folder.`);
  }
  if (watch && names.length === 0) throw new InputError("--watch needs an entry: cbp run <entry> --watch.");
  if (debug && names.length !== 1) {
    throw new InputError(
      "--debug runs code outside the sandbox, so name one entry, your own: cbp run <entry> --debug.",
    );
  }
}

async function score(
  entries: Entry[],
  { names, flags, competition, set }: Job,
  signal?: AbortSignal,
): Promise<Result[]> {
  if (flags.debug) {
    if (entries.length > 1) throw new InputError(`--debug runs one entry, and ${names[0]} holds ${entries.length}.`);
    // The entry's logging must not end up inside the JSON.
    if (flags.json) globalThis.console = new Console(process.stderr);
    const { debugEntry } = await import("../../simulate/debug.js");
    return [await debugEntry(entries[0], set, competition.rules, signal)];
  }
  const firstLook = names.length === 0 && !flags.traces && flags.cache !== false;
  return withProgress((progress) => {
    const options = runOptions(flags, competition, progress, signal);
    return firstLook ? runFirstLook(entries, set, competition, options) : runEntries(entries, set, options);
  });
}

async function runOnce(entries: Entry[], job: Job, signal?: AbortSignal): Promise<void> {
  const { names, flags, competition, set } = job;
  const results = await score(entries, job, signal);
  const rows = flags.strict ? results.map(refuseIfWarned) : results;
  printReport({ set, rows, named: names.length > 0 }, competition, flags.json === true);
  if (flags.json || flags.traces) return;
  if (names.length === 0) print(`\n${formatNextSteps(rows, competition)}`);
  else if (rows.some((row) => row.ok) && !flags.watch) process.stderr.write(formatPublicSetHint(competition));
}

function watch(first: Entry[], job: Job, signal?: AbortSignal): Promise<never> {
  const load = (): Entry[] => findEntries(job.names, job.competition, entryOptions(job.flags));
  const round = async (entries: Entry[], stop: AbortSignal): Promise<void> => {
    await runOnce(entries, job, stop);
    say(`\nWatching ${plainText(job.names.join(", "))}. Save to run again; Ctrl-C stops.\n`);
  };
  return watchEntries(first, load, round, signal);
}

async function writePart(
  entries: Entry[],
  shard: Shard,
  { names, flags, competition, set }: Job,
  signal?: AbortSignal,
) {
  const [{ runShard }, { formatPart }] = await Promise.all([
    import("../../simulate/shards/run-shard.js"),
    import("../../simulate/shards/part.js"),
  ]);
  const selection = { root: competition.root, named: names.length > 0, overrides: entryOptions(flags) };
  const part = await withProgress((progress) =>
    runShard(entries, set, shard, selection, runOptions(flags, competition, progress, signal)),
  );
  if (flags.out === undefined) print(formatPart(part));
  else writeAtomically(flags.out, `${formatPart(part)}\n`);
  process.stderr.write(`Shard ${shard.index}/${shard.count} is done. \`cbp merge\` joins the parts.\n`);
}

async function run(names: string[], flags: Flags): Promise<void> {
  checkUsage(names, flags);
  const competition = loadCompetition();
  const entries = findEntries(names, competition, entryOptions(flags));
  if (entries.length === 0)
    throw new InputError("There are no entries to run. `cbp new <id> --track <track>` makes one.");
  // Under --debug a hook may never return, and then only Ctrl-C's own effect can end it.
  const signal = flags.debug ? undefined : interruption();
  const job = { names, flags, competition, set: await openTraces(flags, competition, signal) };
  if (flags.shard) await writePart(entries, flags.shard, job, signal);
  else await (flags.watch ? watch : runOnce)(entries, job, signal);
}

export function define(command: Command): void {
  addEntryOptions(addTraceOptions(command.argument("[entry...]", "ids or paths (default: all)")))
    .option("--json", "print JSON")
    .option("--strict", STRICT_HELP)
    .option("--watch", "run again whenever the entry is saved")
    .option("--debug", "run your own entry as plain JavaScript, for console.log and the debugger; never stored")
    .option("--shard <i/n>", "run one of n equal shares, and write a part for `cbp merge`", parseShard)
    .option("--out <file>", "where the shard's part goes (default: stdout)")
    .action(run);
}
