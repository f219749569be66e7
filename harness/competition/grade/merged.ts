import { posix } from "node:path";
import { claimOf, ownersOf, salvageClaim } from "../../entries/claim.js";
import { clashesAmong } from "../../entries/clashes.js";
import type { Entry } from "../../entries/entry.js";
import { loadEntry } from "../../entries/load.js";
import { entrantFolders } from "../../entries/places.js";
import { gradedTrack } from "../../rules/grading.js";
import type { Competition, Rules } from "../../rules/index.js";
import { declaredLateness, ON_TIME } from "../../rules/lateness.js";
import { SUBMISSION_FILE } from "../../rules/submission.js";
import { pastVersions } from "../git.js";
import { scopeOf } from "../pull-request/scope.js";
import { curatedEntries } from "./attempts.js";
import { type Enrolled, withRosterId } from "./downloads/roster.js";
import type { Intake, Upload } from "./uploads/upload.js";

/** How an entry of the repository is graded: for all its owners, in the graded track, and as late as it says. */
export function asMerged(entry: Entry, rules: Rules): Upload & { entry: Entry } {
  const { manifest } = entry;
  return {
    students: claimOf(entry).owners.map((name) => ({ name })),
    entry: { ...entry, manifest: { ...manifest, track: gradedTrack(rules) ?? manifest.track } },
    lateness: declaredLateness(rules, manifest),
  };
}

/** Whoever once owned an entry and now has none gets a row that says so, and does not vanish from the gradebook. */
async function formerOwners(root: string, present: readonly Upload[]): Promise<Upload[]> {
  const isManifest = (path: string): boolean => path === `submissions/${scopeOf([path]).ids[0]}/${SUBMISSION_FILE}`;
  const seen = new Set(present.flatMap(({ students }) => students.map(({ name }) => name.toLowerCase())));
  const uploads: Upload[] = [];
  for (const { path, content } of await pastVersions(root, "submissions", isManifest)) {
    const folder = posix.dirname(path);
    for (const name of ownersOf(folder, salvageClaim(content))) {
      if (seen.has(name.toLowerCase())) continue;
      seen.add(name.toLowerCase());
      const fault = `${name} once owned ${folder}, but it was withdrawn or now has other owners. \`git log -- ${folder}\` shows when.`;
      uploads.push({ students: [{ name }], fault, lateness: ON_TIME });
    }
  }
  return uploads;
}

/** An entry is graded even if the staff have since taken its id for one of their own. */
export async function readMerged(competition: Competition, roster: readonly Enrolled[] = []): Promise<Intake> {
  const { root, rules } = competition;
  const entries = entrantFolders(root).map((folder) => loadEntry(folder, competition));
  const present = entries.map((entry) => asMerged(entry, rules));
  const uploads = [...present, ...(await formerOwners(root, present))].map((upload) => ({
    ...upload,
    students: upload.students.map((student) => withRosterId(student, roster)),
  }));
  return { uploads, warnings: clashesAmong([...curatedEntries(competition), ...entries], rules) };
}
