import { join, posix } from "node:path";
import { entryProblem } from "../../../entries/eligibility.js";
import type { Entry } from "../../../entries/entry.js";
import { CODE_FILE } from "../../../entries/imports.js";
import { loadEntry } from "../../../entries/load.js";
import { gradedTrack } from "../../../rules/grading.js";
import { type Competition, trackProblem } from "../../../rules/index.js";
import { SUBMISSION_FILE } from "../../../rules/submission.js";
import { withTemporaryFolder } from "../../../support/temporary.js";
import { writeNewFiles } from "../../scaffold/write-files.js";
import { type Item, UploadFault } from "./items.js";
import { type Located, locateEntry } from "./locate.js";
import { ZIP_FILE } from "./unpack.js";
import type { EntryOrFault } from "./upload.js";

/** These come from names that an upload chose. Any other error, such as a full disk, must not cost a student's grade. */
const UPLOAD_ERRORS = ["ENAMETOOLONG", "EEXIST", "ENOTDIR", "EISDIR", "EINVAL", "EILSEQ", "ERR_INVALID_ARG_VALUE"];

/** Loaded from a folder that holds this upload alone, so that no import can reach a classmate's file. */
function loadAlone({ home, files, main }: Located, competition: Competition): Promise<Entry> {
  const hasManifest = files.has(SUBMISSION_FILE);
  const mainName = hasManifest ? `predictor.${main.endsWith("js") ? "js" : "ts"}` : main;
  const staged = Object.fromEntries([...files].map(([name, content]) => [name === main ? mainName : name, content]));
  return withTemporaryFolder((folder) => {
    writeNewFiles(folder, staged);
    const options = { track: gradedTrack(competition.rules), kind: "entrant" as const };
    const entry = loadEntry(hasManifest ? folder : join(folder, main), competition, options);
    const id = (hasManifest && posix.basename(home).replace(ZIP_FILE, "")) || main.replace(CODE_FILE, "");
    // An entry whose manifest cannot be read is named after its folder, which here is a temporary one.
    const name = entry.manifest.name === entry.id ? id : entry.manifest.name;
    return { ...entry, id, manifest: { ...entry.manifest, name } };
  });
}

/** The entry in what one student or team handed in. */
export async function readEntry(items: readonly Item[], competition: Competition): Promise<EntryOrFault> {
  const { rules } = competition;
  try {
    const entry = await loadAlone(await locateEntry(items), competition);
    // A lone file would otherwise pick the track without a limit, whether or not these rules have one.
    const lacksTrack = !entryProblem(entry, rules) && trackProblem(rules, entry.manifest.track);
    return lacksTrack ? { fault: `There is no ${SUBMISSION_FILE} to name the track. Add one.` } : { entry };
  } catch (error) {
    if (error instanceof UploadFault) return { fault: error.message };
    const { code = "" } = error as NodeJS.ErrnoException;
    if (code === "EACCES" || code === "ENOENT") {
      return { fault: `A file cannot be read (${code}). Check its permissions, and that its name is in UTF-8.` };
    }
    if (!UPLOAD_ERRORS.includes(code)) throw error;
    return { fault: `A file's name cannot be used here (${code}). Give each file a short, plain name of its own.` };
  }
}
