import { existsSync } from "node:fs";
import { basename, resolve } from "node:path";
import type { Competition, Rules } from "../../../rules/index.js";
import { type Lateness, latenessAt, latenessOfDays, ON_TIME } from "../../../rules/lateness.js";
import { InputError } from "../../../support/errors.js";
import { isFolder } from "../../../support/paths.js";
import { folderOnDisk, UploadFault } from "../uploads/items.js";
import { readEntry } from "../uploads/read-entry.js";
import { ZIP_FILE } from "../uploads/unpack.js";
import type { Intake, Upload } from "../uploads/upload.js";
import { type OpenZip, openZip } from "../uploads/zip.js";
import type { HandIn } from "./layout.js";
import { recogniseDownload } from "./recognise.js";
import { type Enrolled, enrolmentOf, rosterFor, withRosterId } from "./roster.js";

const MOST_MEMBERS = 500_000;

async function openDownload(path: string): Promise<OpenZip> {
  if (isFolder(path)) return { folder: folderOnDisk(resolve(path)), close() {} };
  if (existsSync(path) && ZIP_FILE.test(path)) return openZip(path, basename(path), MOST_MEMBERS);
  const cause = existsSync(path)
    ? `${path} is neither a folder nor a zip file`
    : `There is no folder or zip file ${path}`;
  throw new InputError(
    `${cause}. Name a download from Canvas, Moodle or Gradescope, or a folder with one item for each student.`,
  );
}

/** Canvas's mark says that a day has begun, and no more. Under a grace period it does not even say that. */
function latenessOf({ students, time, markedLate }: HandIn, rules: Rules): Lateness {
  const senders = students.flatMap(({ name, id }) => (id === undefined ? [name] : [name, id]));
  if (time !== undefined && rules.deadline) return latenessAt(rules, senders, time);
  if (!markedLate) return ON_TIME;
  const { graceMinutes, extensions = {} } = rules.deadline ?? {};
  const mayBeExcused = graceMinutes || senders.some((sender) => Object.hasOwn(extensions, sender));
  return mayBeExcused ? { days: 1, percent: 0 } : latenessOfDays(rules, 1);
}

function untimedWarnings(handIns: readonly HandIn[], system: Intake["system"], rules: Rules): string[] {
  if (!rules.deadline?.latePenalty) return [];
  const untimed = handIns.filter(({ time, markedLate }) => time === undefined && (markedLate || system !== "canvas"));
  if (untimed.length === 0) return [];
  const names = untimed.flatMap(({ students }) => students.map(({ name }) => name));
  const cause =
    system === "canvas"
      ? `Canvas does not say how late these students were, so at most one day is taken off: ${names.join(", ")}`
      : `The download does not say when ${untimed.length === handIns.length ? "the work" : `the work of ${names.join(", ")}`} came, so it counts as on time`;
  return [`${cause}. Give the times in the "submitted" column of --roster.`];
}

function withRoster(handIn: HandIn, roster: readonly Enrolled[]): HandIn {
  const listed = handIn.students.flatMap((student) => enrolmentOf(student, roster)?.time ?? []);
  const students = handIn.students.map((student) => withRosterId(student, roster));
  return { ...handIn, students, time: listed.length ? Math.min(...listed) : handIn.time };
}

/** One upload for each student or team in a folder or zip, also for those who handed in nothing that can be used. */
export async function readDownload(
  path: string,
  competition: Competition,
  roster: readonly Enrolled[] = [],
): Promise<Intake> {
  const { rules } = competition;
  let download: OpenZip | undefined;
  try {
    download = await openDownload(path);
    const { system, rest, ...sorted } = await recogniseDownload(download.folder, !isFolder(path));
    const handIns = sorted.handIns.map((handIn) => withRoster(handIn, rosterFor(system, roster)));
    const uploads: Upload[] = [];
    for (const handIn of handIns) {
      const { students, items, fault } = handIn;
      const content = items.length === 0 && fault ? { fault } : await readEntry(items, competition);
      uploads.push({ ...content, students, lateness: latenessOf(handIn, rules) });
    }
    const skipped = rest.length ? [`Not taken for a student's work: ${rest.map(({ name }) => name).join(", ")}.`] : [];
    return { uploads, system, warnings: [...skipped, ...untimedWarnings(handIns, system, rules)] };
  } catch (error) {
    throw error instanceof UploadFault ? new InputError(error.message) : error;
  } finally {
    download?.close();
  }
}
