import { existsSync, statSync } from "node:fs";
import { relative } from "node:path";
import type { Command } from "commander";
import {
  checkSealing,
  competitionToSeal,
  KEY_VARIABLE,
  sealedPath,
  sealHiddenSet,
  unsealHiddenSet,
} from "../../competition/hidden/hidden-set.js";
import { newKey } from "../../competition/hidden/seal.js";
import { loadCompetition } from "../../rules/index.js";
import { InputError } from "../../support/errors.js";
import { plural } from "../../support/numbers.js";
import { plainText } from "../../support/terminal.js";
import { print, say } from "../output/print.js";
import { interruption, openTraces } from "../running.js";

const GITHUB_FILE_BYTES = 100 * 2 ** 20;

async function seal(traces: string[], flags: { format?: string; replace?: boolean }): Promise<void> {
  const competition = competitionToSeal();
  const given = process.env[KEY_VARIABLE] || undefined;
  const key = given ?? newKey();
  checkSealing(competition, key, flags.replace === true);
  const set = await openTraces({ traces, format: flags.format }, competition, interruption());
  await sealHiddenSet(competition, set, key);

  const path = sealedPath(competition);
  say(`Sealed ${plural(set.traces.length, "trace")} into ${relative(".", path)}, and named it in the rules.`);
  say("Commit it with rules/, and keep the original traces out of the repository.");
  if (statSync(path).size > GITHUB_FILE_BYTES) {
    say(
      "warning: GitHub refuses files over 100 MB. Seal fewer traces, or keep this file out of git and score it here.",
    );
  }
  if (given) return;
  say(`This is the only copy of its key. Keep it, and store it as the secret ${KEY_VARIABLE}:`);
  print(key);
}

async function open(pack: string): Promise<void> {
  if (existsSync(pack)) throw new InputError(`${pack} exists. Name a new file.`);
  await unsealHiddenSet(loadCompetition(), pack);
  print(plainText(`Wrote the hidden traces, in the clear, to ${pack}.`));
}

export function define(command: Command): void {
  command.description(
    "Keep the final ranking's traces in the repository, encrypted. `cbp leaderboard --hidden` scores them",
  );
  command
    .command("seal")
    .description(`Encrypt traces as the hidden set, with ${KEY_VARIABLE} or else a new key, which is printed`)
    .argument("<traces...>", "sets, folders, files or packs")
    .option("--format <format>", "read trace files as this format, instead of recognising it")
    .option("--replace", "overwrite the present hidden set")
    .action(seal);
  command
    .command("open")
    .description(`Decrypt the hidden set with ${KEY_VARIABLE}, to hand it out after the close`)
    .argument("<pack>", "the pack to write")
    .action(open);
}
