import { existsSync, readFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { z } from "zod";
import type { Competition, Rules } from "../../../rules/index.js";
import { type Lateness, latenessAt, ON_TIME } from "../../../rules/lateness.js";
import { InputError } from "../../../support/errors.js";
import { isFolder } from "../../../support/paths.js";
import { decodeText } from "../../../support/text.js";
import { folderOnDisk } from "../uploads/items.js";
import { readEntry } from "../uploads/read-entry.js";
import type { Upload } from "../uploads/upload.js";
import { parseTime } from "./times.js";

const metadataSchema = z.object({
  created_at: z.string(),
  users: z.array(z.object({ sid: z.coerce.string().optional() })).catch([]),
});

/** Gradescope puts this file beside the submission's folder, where no student can write. */
function latenessBeside(folder: string, rules: Rules): Lateness {
  const path = join(dirname(folder), "submission_metadata.json");
  if (!rules.deadline?.latePenalty || !existsSync(path)) return ON_TIME;
  const { created_at: created = "", users = [] } =
    metadataSchema.safeParse(JSON.parse(decodeText(readFileSync(path)))).data ?? {};
  const time = parseTime(created);
  if (time === undefined) throw new InputError(`${path} does not say when the work came. Check its "created_at".`);
  return latenessAt(
    rules,
    users.flatMap(({ sid }) => sid ?? []),
    time,
  );
}

/** The one submission that Gradescope gives its autograder. */
export async function readGradescopeUpload(path: string, competition: Competition): Promise<Upload> {
  if (!isFolder(path)) throw new InputError(`There is no folder ${path}. Name the one that holds the submission.`);
  const folder = resolve(path);
  const content = await readEntry([folderOnDisk(folder)], competition);
  return { ...content, students: [{ name: "student" }], lateness: latenessBeside(folder, competition.rules) };
}
