import type { Command } from "commander";
import { explainEntry } from "../../analysis/explain.js";
import { followBranch } from "../../analysis/follow.js";
import type { BranchStretch } from "../../analysis/follower.js";
import { explanationReport } from "../../analysis/reports/explain-report.js";
import { branchReport } from "../../analysis/reports/follow-report.js";
import { oneEntry } from "../../entries/find.js";
import { loadCompetition } from "../../rules/index.js";
import { InputError } from "../../support/errors.js";
import { addTraceOptions, collect, type EntryFlags, entryOptions, type TraceFlags, wholeNumber } from "../options.js";
import { addOutputOptions, parseTop, present } from "../output/analysis.js";
import { interruption, openTraces, runOptions, withProgress } from "../running.js";

interface Flags extends TraceFlags, EntryFlags {
  limits?: boolean;
  top: number;
  branch?: number;
  from?: number;
  count?: number;
}

const USUAL_COUNT = 20;
const MOST_SHOWN = 1000;

/** Traces keep the low 32 bits of an address, so a longer one from a disassembly works too. */
function parseAddress(text: string): number {
  const digits = /^(?:0x)?([\da-f]{1,16})$/i.exec(text.trim())?.[1];
  if (digits) return Number.parseInt(digits.slice(-8), 16);
  throw new InputError(`--branch needs an address in hexadecimal, such as 0x4005d6, not "${text}".`);
}

function stretchOf({ branch, from, count, limits }: Flags): BranchStretch | undefined {
  if (branch === undefined && (from ?? count) !== undefined)
    throw new InputError("--from and --count are for one branch. Add --branch <address>.");
  if (branch !== undefined && limits) throw new InputError("--limits is for all branches. Leave out --branch.");
  if ((count ?? 0) > MOST_SHOWN)
    throw new InputError(`--count may be at most ${MOST_SHOWN}. Use --from for the next stretch.`);
  return branch === undefined ? undefined : { pc: branch, from: from ?? 1, count: count ?? USUAL_COUNT };
}

export function define(command: Command): void {
  addTraceOptions(command.argument("<entry>", "an id, a folder or a file"))
    .option("--track <track>", "audit its storage in this track")
    .option("--param <key=value>", "set one of the entry's params; may be repeated", collect)
    .option("--limits", "add the best static prediction and GPPM-ideal")
    .option("--top <n>", "how many of the costliest branches to list", parseTop, 15)
    .option(
      "--branch <address>",
      "follow one branch: each prediction, its outcome, and the state that was read",
      parseAddress,
    )
    .option("--from <n>", "with --branch: the first execution to show (default: 1)", wholeNumber("--from"))
    .option("--count <n>", `with --branch: how many to show (default: ${USUAL_COUNT})`, wholeNumber("--count"));
  addOutputOptions(command).action(async (name: string, flags: Flags) => {
    const stretch = stretchOf(flags);
    const competition = loadCompetition();
    const entry = oneEntry(name, competition, entryOptions(flags));
    const signal = interruption();
    const set = await openTraces(flags, competition, signal);
    if (stretch) {
      const story = withProgress((progress) =>
        followBranch(entry, set, stretch, runOptions(flags, competition, progress, signal)),
      );
      return present(command, story, branchReport);
    }
    const explanation = withProgress((progress) =>
      explainEntry(entry, set, { ...runOptions(flags, competition, progress, signal), limits: flags.limits }),
    );
    await present(command, explanation, (result) => explanationReport(result, flags.top));
  });
}
