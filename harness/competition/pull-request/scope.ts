import type { Rules } from "../../rules/index.js";
import { SUBMISSION_FILE } from "../../rules/submission.js";
import type { Finding, FindingCode } from "../../support/findings.js";

/** What a pull request touches. */
export interface ChangedPaths {
  /** The entrants' folders under `submissions/`. */
  ids: string[];
  /** Every other path. */
  outside: string[];
}

const ENTRY_PATH = /^submissions\/(?!(?:reference|textbook|parts)\/)([^/]+)\//;
const MAX_LISTED = 10;

const PROTECTED: [prefix: string, code: FindingCode, what: string][] = [
  ["rules/", "changes-rules", "the rules"],
  [".github/", "changes-workflow", "how entries are checked"],
  ["leaderboard/", "changes-results", "stored results, which only official scoring writes"],
  ["submissions/", "outside-entry", "something under submissions/ that is not an entrant's folder"],
  ["", "outside-entry", "a file outside the entry"],
];

export const entryFolder = (id: string): string => `submissions/${id}`;
export const manifestPathOf = (id: string): string => `${entryFolder(id)}/${SUBMISSION_FILE}`;

export function atManifest(id: string, code: FindingCode, message: string): Finding[] {
  return [{ code, message, file: manifestPathOf(id), line: 1 }];
}

export function scopeOf(paths: readonly string[]): ChangedPaths {
  const ids = new Set(paths.flatMap((path) => ENTRY_PATH.exec(path)?.[1] ?? []));
  return { ids: [...ids].sort(), outside: [...new Set(paths)].filter((path) => !ENTRY_PATH.test(path)).sort() };
}

export function isOneEntry({ ids, outside }: ChangedPaths): boolean {
  return ids.length === 1 && outside.length === 0;
}

/** No entry, and nothing but what the rules open to anybody's contributions. */
export function isContribution({ ids, outside }: ChangedPaths, { openPaths }: Rules): boolean {
  const isOpen = (path: string): boolean =>
    openPaths.some((open) => path === open || path.startsWith(open.replace(/\/?$/, "/")));
  return ids.length === 0 && outside.length > 0 && outside.every(isOpen);
}

export function outsideFindings({ outside }: ChangedPaths): Finding[] {
  return outside.slice(0, MAX_LISTED).map((file, index) => {
    const [, code, what] = PROTECTED.find(([prefix]) => file.startsWith(prefix)) as (typeof PROTECTED)[number];
    const unlisted = index === MAX_LISTED - 1 ? outside.length - MAX_LISTED : 0;
    const fix = `A pull request may change one entry's folder only, so undo this${unlisted ? ` and ${unlisted} more` : ""}.`;
    return { code, message: `This changes ${what}. ${fix}`, file, line: 1 };
  });
}

export function severalEntriesFinding({ ids }: ChangedPaths): Finding {
  const listed = ids.slice(0, MAX_LISTED).join(", ") + (ids.length > MAX_LISTED ? ", …" : "");
  const message = `This changes ${ids.length} entries (${listed}). Open one pull request for each.`;
  return { code: "several-entries", message, file: entryFolder(ids[1]), line: 1 };
}
