import { entryLimit } from "../entries/audit.js";
import type { Entry } from "../entries/entry.js";
import { realPath } from "../entries/places.js";
import { findStoredResults, type StoredEntry } from "../publish/stored.js";
import type { Competition } from "../rules/index.js";
import { type Standing, standingOf, type TraceFacts } from "../simulate/result.js";
import { SCORING_VERSION } from "../simulate/result-cache.js";
import { InputError } from "../support/errors.js";
import { packageRoot } from "../support/paths.js";
import { plainLines, plainText, shellWord } from "../support/terminal.js";
import { DEFAULT_SET } from "./shared.js";

export type KnownTrace = TraceFacts & { digest: string };

export interface ReportRow extends Standing {
  entry: Entry;
  /** Taken from the leaderboard, and not simulated here. */
  stored?: boolean;
}

function storedUnder(root: string, traces: readonly KnownTrace[]): StoredEntry[] {
  try {
    return findStoredResults(root, traces)?.entries ?? [];
  } catch (error) {
    // A damaged board must not cost anyone the results that they came for.
    if (!(error instanceof InputError)) throw error;
    process.stderr.write(`warning: ${plainLines(error.message)}\n`);
    return [];
  }
}

/** The scores stored for these traces: the competition's, and the package's for its bundled entries. */
export function currentStored(traces: readonly KnownTrace[], { root }: Competition): StoredEntry[] {
  const elsewhere = realPath(root) !== realPath(packageRoot);
  const bundled = elsewhere ? storedUnder(packageRoot, traces).filter((entry) => entry.kind !== "entrant") : [];
  const byId = new Map([...bundled, ...storedUnder(root, traces)].map((entry) => [entry.id, entry]));
  return [...byId.values()].filter((entry) => entry.status === "scored" && entry.scoring === SCORING_VERSION);
}

/** Rows for the bundled unlimited entries, which take minutes, where this very source has stored results. */
export function storedRows(
  entries: readonly Entry[],
  traces: readonly KnownTrace[],
  competition: Competition,
): ReportRow[] {
  const stored = currentStored(traces, competition);
  return entries.flatMap((entry) => {
    if (!entry.bundled || entry.problem || entryLimit(entry, competition.rules) !== null) return [];
    const match = stored.find(({ digest }) => digest === entry.digest);
    if (!match) return [];
    const audit = { ok: true, bits: match.bits, limit: null, findings: [] };
    const outcome = { audit, counts: new Map(match.mispredictions.entries()), failures: new Map() };
    return { ...standingOf(entry.id, entry.manifest.track, outcome, traces), entry, stored: true };
  });
}

function publicSetCommand({ rules }: Competition): string {
  const set = shellWord(rules.sets.public);
  const fetch = ["cbp1", "cbp2"].includes(set) ? `npx cbp traces fetch ${set} && ` : "";
  return `${fetch}npx cbp run <entry> --traces ${set}`;
}

export function formatNextSteps(rows: readonly ReportRow[], { rules }: Competition): string {
  const stored = rows.filter((row) => row.stored).map((row) => shellWord(row.id));
  const track = Object.hasOwn(rules.tracks, "64k") ? "64k" : Object.keys(rules.tracks)[0];
  const own = ![DEFAULT_SET, "cbp1"].includes(rules.sets.public);
  const steps = [
    stored.length > 0 && [
      "Rows marked (stored) come from the leaderboard. To simulate them, which takes minutes:",
      `npx cbp run ${stored.join(" ")}`,
    ],
    own && ["This competition ranks on its own set:", `npx cbp run --traces ${shellWord(rules.sets.public)}`],
    [
      "Get the standard set, the 20 traces of CBP-1, and rank on it:",
      "npx cbp traces fetch cbp1",
      "npx cbp run --traces cbp1",
    ],
    ["Write an entry:", `npx cbp new my-predictor --track ${track}`, "npx cbp run my-predictor --watch"],
  ];
  return steps.flatMap((lines) => (lines ? lines.map(plainText).join("\n  ") : [])).join("\n");
}

export function formatPublicSetHint(competition: Competition): string {
  if (competition.rules.sets.public === DEFAULT_SET) return "";
  return `\nThe leaderboard ranks on another set: ${plainText(publicSetCommand(competition))}\n`;
}
