import { mkdtempSync, rmSync } from "node:fs";
import { availableParallelism, cpus, loadavg, tmpdir } from "node:os";
import { join } from "node:path";
import { setFlagsFromString } from "node:v8";
import { Argument, Command } from "commander";
import { collect, wholeNumber } from "../harness/cli/options.js";
import { print } from "../harness/cli/output/print.js";
import { interruption } from "../harness/cli/running.js";
import { InputError } from "../harness/support/errors.js";
import { formatCount, plural } from "../harness/support/numbers.js";
import { paint, plainLines } from "../harness/support/terminal.js";
import { resolveTraces, type Trace, type TraceSet } from "../harness/traces/index.js";
import { board } from "./board.js";
import { champions } from "./champions.js";
import { commands, conversion } from "./commands.js";
import { grading } from "./grading.js";
import { readers } from "./readers.js";
import { Runner } from "./runner.js";
import { scaling } from "./scaling.js";
import type { Context, Row, Section } from "./section.js";
import { starter } from "./starter.js";
import { twins } from "./twins.js";
import { warnings } from "./warnings.js";

const SECTIONS: Record<string, Section> = {
  twins,
  commands,
  warnings,
  conversion,
  scaling,
  readers,
  board,
  grading,
  champions,
  starter,
};

interface Flags {
  traces?: string;
  formats?: string;
  entry?: string[];
  rounds?: number;
  quick?: boolean;
}

async function openSet(named: string | undefined, signal: AbortSignal): Promise<[spec: string, set: TraceSet]> {
  if (named) return [named, await resolveTraces([named], { signal })];
  try {
    return await openSet("cbp1", signal);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    print(paint.yellow("CBP-1 is not here, so this run uses the smaller starter set."));
    print(paint.yellow("Get it with `npx cbp traces fetch cbp1`, or name its folder with --traces.\n"));
    return openSet("starter", signal);
  }
}

/** The shortest trace of each category, shortest first. */
function sampleOf({ traces }: TraceSet): Trace[] {
  const byLength = traces.toSorted((a, b) => a.conditional - b.conditional);
  return byLength.filter((trace) => trace === byLength.find(({ category }) => category === trace.category));
}

function formatRow({ label, value, unit, note = "" }: Row): string {
  const amount = (figure: number): string =>
    `${figure >= 100 ? formatCount(figure) : +figure.toFixed(2)} ${unit}`.trim();
  const measured = value === undefined ? "not measured" : amount(value);
  return `  ${label.padEnd(54)} ${measured.padStart(12)}  ${note}`.trimEnd();
}

async function bench(names: string[], { traces, formats, entry, quick = false, rounds = 3 }: Flags): Promise<void> {
  const signal = interruption();
  const [spec, set] = await openSet(traces, signal);
  const conditional = set.traces.reduce((sum, trace) => sum + trace.conditional, 0);
  print(
    `${cpus()[0]?.model}, ${plural(availableParallelism(), "core")}, load ${loadavg()[0].toFixed(1)}, Node ${process.version}`,
  );
  print(`${set.name}: ${plural(set.traces.length, "trace")}, ${formatCount(conditional)} conditional branches`);
  if (quick) print(paint.yellow("A quick run, on small inputs."));

  const scratch = mkdtempSync(join(tmpdir(), "cbp-bench-"));
  const runner = new Runner(scratch, signal);
  const sample = sampleOf(set);
  const context: Context = { spec, set, sample, formats, entries: entry, quick, rounds, scratch, runner, signal };
  try {
    for (const name of names.length > 0 ? names : Object.keys(SECTIONS)) {
      print(paint.bold(`\n${name.padEnd(56)} ${"measured".padStart(12)}`));
      try {
        for await (const row of SECTIONS[name](context)) print(formatRow(row));
      } catch (error) {
        process.exitCode = signal.aborted ? 130 : 1;
        if (signal.aborted) return;
        print(paint.red(`  FAILED: ${plainLines((error as Error).message)}`));
      }
    }
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
}

// As in the simulation process, which this one stands in for against the twins.
setFlagsFromString("--no-liftoff");

const program: Command = new Command("npm run bench --")
  .description("Measure the harness. Needs g++.")
  .addArgument(new Argument("[sections...]", "what to measure; by default everything").choices(Object.keys(SECTIONS)))
  .option("--traces <set|folder>", "the CBP-1 traces (default: cbp1 if it is fetched, else starter)")
  .option("--formats <folder>", "for readers: a folder with a subfolder of traces for each format")
  .option("--entry <id>", "for twins, warnings and champions: only this entry; may be repeated", collect)
  .option(
    "--rounds <n>",
    "repeat short measurements this often, and keep the best (default: 3)",
    wholeNumber("--rounds"),
  )
  .option("--quick", "use small inputs, such as the shortest trace of each category")
  .action(bench);

await program.parseAsync().catch((error: unknown) => {
  if (error instanceof InputError) program.error(`error: ${plainLines(error.message)}`, { exitCode: 2 });
  throw error;
});
