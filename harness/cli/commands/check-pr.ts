import { type Command, Option } from "commander";
import { configuredLogin } from "../../competition/git.js";
import { annotation, pullRequestFacts, writeJobSummary } from "../../competition/github/actions.js";
import { describeBase, hasUncommittedEntries, readBranch } from "../../competition/pull-request/branch.js";
import { checkPullRequest } from "../../competition/pull-request/check.js";
import { reportInMarkdown } from "../../competition/pull-request/markdown.js";
import { openPublicSet } from "../../results/public-set.js";
import type { Competition } from "../../rules/index.js";
import { writeAtomically } from "../../support/atomic-write.js";
import { InputError } from "../../support/errors.js";
import type { TraceSet } from "../../traces/trace.js";
import { collect, wholeNumber } from "../options.js";
import { print, printJson, say } from "../output/print.js";
import { interruption, openTraces, resolveOptions, runOptions, withProgress } from "../running.js";

interface Flags {
  base?: string;
  head?: string;
  author?: string;
  at?: number;
  traces?: string[];
  jobs?: number;
  score: boolean;
  strict?: boolean;
  json?: boolean;
  github?: boolean;
  report?: string;
}

function instant(text: string): number {
  const time = /^\d{4}-\d\d-\d\dT\d\d:\d\d(:\d\d(\.\d+)?)?(Z|[+-]\d\d:\d\d)$/.test(text)
    ? Date.parse(text)
    : Number.NaN;
  if (Number.isNaN(time))
    throw new InputError(`--at needs a time with its offset, such as 2027-03-01T23:30-08:00, not "${text}".`);
  return time;
}

async function run(flags: Flags): Promise<void> {
  const event = flags.github ? pullRequestFacts(process.env) : undefined;
  const branch = await readBranch(process.cwd(), { base: flags.base, head: event?.head ?? flags.head });
  const login = event ? undefined : (flags.author?.replace(/^@/, "") ?? (await configuredLogin(branch.root)));
  const signal = interruption();
  const openSet = (base: Competition): Promise<TraceSet> =>
    flags.traces
      ? openTraces(flags, branch, signal)
      : withProgress((progress) => openPublicSet(base, resolveOptions(flags, progress, signal)));
  const report = await withProgress((progress) =>
    checkPullRequest(branch, {
      author: event?.author ?? (login ? { login } : undefined),
      time: event?.time ?? flags.at ?? Date.now(),
      run: runOptions(flags, branch, progress, signal),
      openPublicSet: flags.score ? openSet : undefined,
      strict: flags.strict,
    }),
  );
  if (!event && !flags.head && (await hasUncommittedEntries(branch.root))) {
    report.notes.push("There are uncommitted changes under submissions/. Only commits are checked.");
  }

  if (flags.json) printJson(report);
  else print(reportInMarkdown(report).trimEnd());
  if (!event) say(describeBase(branch));
  if (flags.report) writeAtomically(flags.report, JSON.stringify(report));
  if (event) {
    for (const finding of report.findings) print(annotation(finding));
    for (const warning of report.warnings) print(annotation(warning, "warning"));
    writeJobSummary(process.env, report);
  }
  if (!report.ok) process.exitCode = 1;
}

export function define(command: Command): void {
  const github = new Option("--github", "in Actions: take head, author and time from the event; annotate the diff");
  command
    .description("Check this branch's commits as its pull request will be checked, and print the report as Markdown")
    .option("--base <ref>", "the branch that you submit to (default: the main branch of upstream, or else of origin)")
    .option("--head <ref>", "the commit to check (default: HEAD)")
    .option("--author <login>", "the GitHub login that sends it (default: git's github.user)")
    .option("--at <time>", "check the deadline as of this time (default: now)", instant)
    .option("--traces <set|folder|file>", "score on these, not on the rules' public set; may be repeated", collect)
    .option("-j, --jobs <n>", "simulations at once (default: one for each core)", wholeNumber("--jobs"))
    .option("--no-score", "stop after the audit, which needs no traces")
    .option("--strict", "refuse an entry that has warnings")
    .option("--json", "print the report as JSON")
    .option("--report <file>", "also write the report for `cbp comment`")
    .addOption(github.conflicts(["head", "author", "at", "json"]))
    .action(run);
}
