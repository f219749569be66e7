import { existsSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { InputError } from "../support/errors.js";
import { packageRoot } from "../support/paths.js";
import { didYouMean } from "../support/suggest.js";
import { parseJson, readJson, valueOrThrow } from "./read-json.js";
import { RULES_VERSION, type Rules, rulesSchema } from "./schema.js";

export type { Rules };

export const RULES_FILE = "rules/competition.json";

export interface Competition {
  /** The folder that holds `rules/`, `submissions/` and `leaderboard/`. */
  root: string;
  rules: Rules;
}

/** The nearest competition at or above `cwd`; outside any, `cwd` itself under the package's own rules. */
export function loadCompetition(cwd: string = process.cwd()): Competition {
  return readCompetition(cwd, rulesSchema);
}

export function readCompetition(cwd: string, schema: typeof rulesSchema): Competition {
  const read = (root: string): Rules => readJson(join(root, RULES_FILE), schema, { version: RULES_VERSION });
  for (let folder = resolve(cwd); ; folder = dirname(folder)) {
    if (existsSync(join(folder, RULES_FILE))) return { root: folder, rules: read(folder) };
    if (folder === dirname(folder)) return { root: resolve(cwd), rules: read(packageRoot) };
  }
}

/** Rules that are not on disk, such as a commit's. `file` names them in errors. */
export function parseRules(content: Uint8Array | string, file: string = RULES_FILE): Rules {
  return valueOrThrow(parseJson(content, rulesSchema, { version: RULES_VERSION }), file);
}

/** Why `track` is not a track of these rules, or undefined if it is one. */
export function trackProblem(rules: Rules, track: string): string | undefined {
  if (Object.hasOwn(rules.tracks, track)) return undefined;
  const tracks = Object.keys(rules.tracks);
  return `There is no track ${JSON.stringify(track)}.${didYouMean(track, tracks)} The tracks are ${tracks.join(", ")}.`;
}

/** The track's budget with its allowance, in bits; null for no limit. */
export function trackLimit(rules: Rules, track: string): number | null {
  const problem = trackProblem(rules, track);
  if (problem) throw new InputError(problem);
  const { bits, allowance } = rules.tracks[track];
  return bits === null ? null : bits + allowance;
}

/** Its own track and the larger ones. If the rules lack its track, as they may a bundled entry's, all that it fits. */
export function tracksFor(entry: { track: string; bits: number }, rules: Rules): string[] {
  const room = (track: string): number => trackLimit(rules, track) ?? Number.POSITIVE_INFINITY;
  const own = Object.hasOwn(rules.tracks, entry.track) ? room(entry.track) : -1;
  return Object.keys(rules.tracks).filter(
    (track) => entry.bits <= room(track) && (track === entry.track || room(track) > own),
  );
}
