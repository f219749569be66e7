import { existsSync } from "node:fs";
import { join, resolve } from "node:path";
import { HIDDEN_SET } from "../../results/described-set.js";
import { closeOf, describeDeadline, isPast } from "../../rules/deadline.js";
import { type Competition, readCompetition } from "../../rules/index.js";
import { unsealedRulesSchema } from "../../rules/schema.js";
import { InputError } from "../../support/errors.js";
import { withTemporaryFolder } from "../../support/temporary.js";
import { type ResolveOptions, resolveTraces, type TraceSet, writePack } from "../../traces/index.js";
import { measureByRules } from "../../traces/sets/measured.js";
import { changeRule, requireOwnRules } from "../rules/files.js";
import { sealFile, unsealFile } from "./seal.js";

export const KEY_VARIABLE = "CBP_HIDDEN_KEY";

const DEFAULT_FILE = "traces/hidden.sealed";
const SHORTEST_KEY = 20;

export interface HiddenOptions extends Omit<ResolveOptions, "root"> {
  /** Opens the set although entries may still change. */
  early?: boolean | undefined;
  /** By default, the value of `CBP_HIDDEN_KEY`. */
  key?: string | undefined;
}

export function sealedPath({ root, rules }: Competition): string {
  return resolve(root, rules.sets.hidden ?? DEFAULT_FILE);
}

/** The competition here, whose rules may already grade on the set that is about to be sealed. */
export function competitionToSeal(cwd: string = process.cwd()): Competition {
  return readCompetition(cwd, unsealedRulesSchema);
}

/** Refuses what `sealHiddenSet` would, before any trace has been converted for it. */
export function checkSealing(competition: Competition, key: string, replace: boolean): void {
  requireOwnRules(competition);
  if (key.trim().length < SHORTEST_KEY) {
    throw new InputError(
      `${KEY_VARIABLE} has under ${SHORTEST_KEY} characters, and students can try keys at leisure. Unset it to get a random one.`,
    );
  }
  if (!replace && existsSync(sealedPath(competition))) {
    throw new InputError(
      `${sealedPath(competition)} exists, and may be the only copy of its traces. Pass --replace to overwrite it.`,
    );
  }
}

/** Writes `set` into the competition, encrypted, and names it in the rules. */
export async function sealHiddenSet(competition: Competition, set: TraceSet, key: string): Promise<void> {
  await withTemporaryFolder(async (folder) => {
    const pack = join(folder, "hidden.cbppack");
    await writePack({ ...set, name: HIDDEN_SET }, pack);
    await sealFile(pack, sealedPath(competition), key);
  });
  changeRule(competition, ["sets", "hidden"], competition.rules.sets.hidden ?? DEFAULT_FILE);
}

/** Writes the hidden set to `path` as an ordinary pack. */
export async function unsealHiddenSet(
  competition: Competition,
  path: string,
  key = process.env[KEY_VARIABLE],
): Promise<void> {
  const sealed = sealedPath(competition);
  if (!competition.rules.sets.hidden) {
    throw new InputError("This competition has no hidden set. Make one with `cbp hidden seal <traces>`.");
  }
  if (!existsSync(sealed))
    throw new InputError(`${sealed} is missing. Restore it, or correct "sets.hidden" in the rules.`);
  if (!key?.trim()) {
    throw new InputError(
      `${KEY_VARIABLE} is not set. Set it to the key that \`cbp hidden seal\` printed; on GitHub, as a secret.`,
    );
  }
  await unsealFile(sealed, path, key);
}

/** The hidden traces, ready to simulate. They stay in the cache in the clear, like any others. */
export async function openHiddenSet(competition: Competition, options: HiddenOptions = {}): Promise<TraceSet> {
  const { early, key, format: _, ...resolving } = options;
  const { deadline, sets } = competition.rules;
  if (sets.hidden && deadline && !early && !isPast(closeOf(deadline), Date.now())) {
    throw new InputError(
      `Entries may change until ${describeDeadline(closeOf(deadline))}, and could be tuned to hidden scores. Wait, or pass --early.`,
    );
  }
  return withTemporaryFolder(async (folder) => {
    const pack = join(folder, "hidden.cbppack");
    await unsealHiddenSet(competition, pack, key);
    return measureByRules({ ...(await resolveTraces([pack], resolving)), name: HIDDEN_SET }, sets, resolving, true);
  });
}
