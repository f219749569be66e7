// What the schema cannot tell: whether the names in the rules lead anywhere, and whether their dates make sense.

import { existsSync, readdirSync } from "node:fs";
import { basename, dirname, posix, resolve } from "node:path";
import { clashesAmong } from "../../entries/clashes.js";
import { findEntries } from "../../entries/find.js";
import { curatedIds, entrantFolders } from "../../entries/places.js";
import { type Competition, RULES_FILE, type Rules } from "../../rules/index.js";
import { lastInstantOf } from "../../rules/time.js";
import { InputError } from "../../support/errors.js";
import { isFolder } from "../../support/paths.js";
import { didYouMean } from "../../support/suggest.js";
import { knownSets } from "../../traces/sets/manifest.js";
import { requireOwnRules } from "./files.js";

/** Why `id`, which the rules name under `key`, is not one of the `known` entries. */
export function unknownEntryProblem(key: string, id: string, known: readonly string[]): string[] {
  if (known.includes(id)) return [];
  const fix = didYouMean(id, known) || " Put your own in submissions/reference/.";
  return [`"${key}" names "${id}", which is not a reference or textbook entry.${fix}`];
}

/** `curated` and `entrants` are the ids of the entries that there are. */
export function entryNameProblems(rules: Rules, curated: readonly string[], entrants: readonly string[]): string[] {
  const { template } = rules.submissions;
  return [
    ...rules.baselines.flatMap((id) => unknownEntryProblem("baselines", id, [...curated, ...entrants])),
    ...(rules.grading?.beat ?? []).flatMap(({ baseline }) => unknownEntryProblem("grading.beat", baseline, curated)),
    ...(template === undefined ? [] : unknownEntryProblem("submissions.template", template, curated)),
  ];
}

export function publicSetProblems({ root, rules }: Competition): string[] {
  const named = rules.sets.public;
  const path = resolve(root, named);
  const sets = knownSets(root).map(({ name }) => name);
  if (sets.includes(named) || existsSync(path)) return [];
  const beside = isFolder(dirname(path)) ? readdirSync(dirname(path)) : [];
  const near = [...sets, ...beside.map((name) => posix.join(posix.dirname(named), name))];
  const fix = didYouMean(named, near) || ` Add it to the repository, or name one of ${sets.join(", ")}.`;
  return [`"sets.public" names "${named}", which is neither a trace set nor a file or folder here.${fix}`];
}

export function extensionProblems({ deadline }: Rules): string[] {
  if (!deadline) return [];
  const end = (at: string): number => lastInstantOf(at, deadline.timeZone);
  return Object.entries(deadline.extensions)
    .filter(([, at]) => end(at) < end(deadline.at))
    .map(
      ([login, at]) =>
        `The extension for ${login} ends at ${at}, before the deadline of ${deadline.at}, so it does nothing. Correct its date, or remove it.`,
    );
}

export function requireSoundRules(competition: Competition): void {
  requireOwnRules(competition);
  const { root, rules } = competition;
  const entrants = entrantFolders(root).map((folder) => basename(folder));
  const problems = [
    ...entryNameProblems(rules, curatedIds(root), entrants),
    ...publicSetProblems(competition),
    ...extensionProblems(rules),
  ];
  if (problems.length) throw new InputError(problems.map((problem) => `${RULES_FILE}: ${problem}`).join("\n"));
}

/** What may be meant: a large sealed file is kept out of git, and clashes are for the entries' owners to settle. */
export function rulesWarnings(competition: Competition): string[] {
  const { root, rules } = competition;
  const { hidden } = rules.sets;
  const lacksSealed = hidden !== undefined && !existsSync(resolve(root, hidden));
  return [
    ...(lacksSealed
      ? [`"sets.hidden" names ${hidden}, which is missing. Restore it, or run \`cbp hidden seal\`.`]
      : []),
    ...clashesAmong(findEntries([], competition), rules),
  ];
}
