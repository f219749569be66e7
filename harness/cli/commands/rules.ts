import { type Command, Option } from "commander";
import { refreshRuleFiles, ruleAt, staleRuleFiles } from "../../competition/rules/files.js";
import { missingLimits } from "../../competition/rules/missing-limits.js";
import { requireSoundRules, rulesWarnings } from "../../competition/rules/soundness.js";
import { loadCompetition } from "../../rules/index.js";
import { plainText } from "../../support/terminal.js";
import { print, printJson, say } from "../output/print.js";

function run(flags: { check?: boolean; get?: string }): void {
  const competition = loadCompetition();
  if (flags.get !== undefined) {
    const value = ruleAt(competition.rules, flags.get);
    if (typeof value === "string") print(plainText(value));
    else printJson(value);
    return;
  }
  requireSoundRules(competition);
  for (const warning of rulesWarnings(competition)) say(`warning: ${warning}`);
  const stale = flags.check ? staleRuleFiles(competition) : refreshRuleFiles(competition);
  for (const file of stale) print(flags.check ? `${file} is out of date. Run \`cbp rules\`.` : `Wrote ${file}.`);
  if (!stale.length) print("The rules are valid, and RULES.md and the schemas agree with them.");
  for (const line of missingLimits(competition.rules)) print(plainText(`note: ${line}`));
  if (stale.length && flags.check) process.exitCode = 1;
}

export function define(command: Command): void {
  command
    .description("Validate rules/competition.json, and write RULES.md and the editors' schemas from it")
    .option("--check", "write nothing, and exit with 1 if a file is out of date")
    .addOption(new Option("--get <key>", "print one rule, such as sets.public").conflicts("check"))
    .action(run);
}
