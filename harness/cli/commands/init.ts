import { relative } from "node:path";
import type { Command } from "commander";
import { publishKnownResults } from "../../board/publish.js";
import { loginsOrOwn } from "../../competition/git.js";
import { createCompetition, installDependencies } from "../../competition/scaffold/init.js";
import { describeDeadline } from "../../rules/deadline.js";
import { shellWord } from "../../support/escape.js";
import { plainLines } from "../../support/terminal.js";
import { collect } from "../options.js";
import { print, say } from "../output/print.js";

interface Flags {
  title?: string;
  deadline?: string;
  timeZone?: string;
  maintainer?: string[];
  dependency?: string;
  install: boolean;
}

async function run(folder: string, flags: Flags): Promise<void> {
  const maintainers = await loginsOrOwn(process.cwd(), flags.maintainer);
  const { root, rules, spec } = await createCompetition(folder, { ...flags, maintainers });
  await publishKnownResults({ root, rules });
  if (spec.startsWith("git+file:")) {
    say(`warning: GitHub cannot reach ${spec}. Before you push, name a hosted URL or an archive in package.json.`);
  }
  if (flags.install) say("Installing…");
  const complaint = flags.install ? await installDependencies(root) : undefined;
  if (complaint) say(`warning: \`npm install\` failed, so run it again yourself.\n${complaint}`);

  const here = relative(".", root);
  const steps = [
    ...(here ? [`cd ${shellWord(folder)}`] : []),
    ...(flags.install && !complaint ? [] : ["npm install"]),
    "git init --initial-branch=main",
    "git add --all",
    'git commit -m "Open the competition"',
  ];
  const lines = [
    `Made the competition in ${folder}, on the starter traces. It depends on ${spec}.`,
    rules.deadline ? `The deadline is ${describeDeadline(rules.deadline)}.` : "It has no deadline yet.",
    "Tracks, deadline and grading are in rules/competition.json. Next:",
    "",
    ...steps.map((step) => `  ${step}`),
    "",
    'Push it to GitHub, and under Settings > Pages choose "GitHub Actions" as the source.',
    "The rest is in node_modules/cbp-harness/docs/instructors.md.",
  ];
  print(plainLines(lines.join("\n")));
}

export function define(command: Command): void {
  command
    .description("Make a competition that depends on this package: rules, workflows, a README and a leaderboard")
    .argument("<folder>", "a new or empty folder")
    .option("--title <text>", "the competition's name")
    .option("--deadline <time>", 'the last minute for entries, such as "2027-03-01 23:59"')
    .option("--time-zone <zone>", "the deadline's, such as America/Los_Angeles (default: this computer's)")
    .option(
      "--maintainer <login>",
      "a GitHub login of the staff; may be repeated (default: git's github.user)",
      collect,
    )
    .option(
      "--dependency <spec>",
      "the version, git URL or archive of cbp-harness to use (default: this copy's origin)",
    )
    .option("--no-install", "do not run `npm install`")
    .action(run);
}
