import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import type { Command } from "commander";
import { describeSystemError, writeFailure } from "../support/disk-errors.js";
import { EntryError, InputError } from "../support/errors.js";
import { packageRoot } from "../support/paths.js";
import { plainLines, wantsColour } from "../support/terminal.js";

/** Each is `commands/<name>.js`, which exports `define`. Only the one asked for is loaded. */
const COMMANDS: Record<string, string> = {
  run: "Score entries on traces and rank them",
  audit: "Check entries and count their storage",
  new: "Start an entry",
  explain: "Show where and why an entry mispredicts",
  compare: "Show where one entry beats another",
  sweep: "Score every combination of parameters",
  "check-pr": "Run the pull request check locally",
  traces: "List, fetch, import, export, record and pack traces",
  cache: "Show the cache's size, or prune it",
  leaderboard: "Score what is new and build the board",
  merge: "Join the parts of a sharded run",
  init: "Make a competition of your own",
  rules: "Validate the rules and write RULES.md",
  hidden: "Seal or open the hidden trace set",
  grade: "Turn scores into a gradebook",
  comment: "Post the check's report, in GitHub Actions",
};

// `require` is quicker than importing a CommonJS package.
const commander = createRequire(import.meta.url)("commander") as typeof import("commander");

async function main(args: string[]): Promise<void> {
  const { description, version } = JSON.parse(readFileSync(join(packageRoot, "package.json"), "utf8"));
  const program = new commander.Command("cbp")
    .description(description)
    .version(version)
    .enablePositionalOptions()
    .exitOverride()
    .configureOutput({
      outputError: (text, write) => write(plainLines(text)),
      getOutHasColors: () => wantsColour(process.stdout),
    })
    .addHelpText("after", "\nStart with `cbp run`, then `cbp new my-predictor --track 64k`.");
  const wanted = args[0] === "help" ? args[1] : args[0];
  for (const [name, summary] of Object.entries(COMMANDS)) {
    const command = program.command(name).summary(summary).description(summary);
    if (name === wanted)
      ((await import(`./commands/${name}.js`)) as { define(command: Command): void }).define(command);
  }
  await program.parseAsync(args, { from: "user" });
}

/** Says what went wrong, and returns the exit code. */
function report(error: unknown): number {
  const say = (text: string, code: number): number => {
    process.stderr.write(`${plainLines(text)}\n`);
    return code;
  };
  if (error instanceof commander.CommanderError) return error.exitCode === 0 ? 0 : 2;
  if (error instanceof InputError) return say(`error: ${error.message}`, 2);
  if (error instanceof EntryError) return say(`${error.finding.file}:${error.finding.line}: ${error.message}`, 1);
  const { name, stack, syscall } = Object(error) as NodeJS.ErrnoException;
  if (name === "AbortError") return say("Interrupted.", 130);
  if (syscall) return say(`error: ${describeSystemError(error as NodeJS.ErrnoException)}`, 2);
  return say(`This is a fault in cbp-harness; please report it.\n${stack ?? error}`, 3);
}

// A reader that has seen enough, as `head` does, is no error. Progress that nobody reads is none either.
process.stdout.on("error", (error: NodeJS.ErrnoException) => {
  const isClosed = ["EPIPE", "EOF", "ECONNRESET"].includes(error.code ?? "");
  process.exit(isClosed ? process.exitCode : report(writeFailure("the standard output", error)));
});
process.stderr.on("error", () => {});

try {
  await main(process.argv.slice(2));
} catch (error) {
  process.exitCode = report(error);
}
