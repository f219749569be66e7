// Gradescope's export has a folder `submission_<id>` for each submission, and one file that says whose each is.

import { parse } from "yaml";
import { z } from "zod";
import { InputError } from "../../../support/errors.js";
import { decodeText } from "../../../support/text.js";
import type { FileItem, Item } from "../uploads/items.js";
import type { Student } from "../uploads/upload.js";
import type { HandIn, Sorted } from "./layout.js";
import { parseTime } from "./times.js";

export const METADATA_FILE = "submission_metadata.yml";
const MOST_BYTES = 200_000_000;

/** Every value is read as text, which keeps an id's leading zeros. */
const text = z
  .string()
  .transform((value) => (/^(~|null|)$/.test(value.trim()) ? undefined : value.trim()))
  .optional()
  .catch(undefined);
const submitter = z.object({ ":name": text, ":sid": text, ":email": text });
const submission = z.object({
  ":submitters": z.array(submitter).catch([]),
  // Ruby writes a time with its zone as an object.
  ":created_at": z.union([z.object({ utc: text }).transform(({ utc }) => utc), text]).optional(),
});
const metadataSchema = z.record(z.string(), submission);

async function readMetadata(file: FileItem): Promise<z.infer<typeof metadataSchema>> {
  const refuse = (cause: string): never => {
    throw new InputError(`${METADATA_FILE} ${cause}, so nobody can be named. Export the submissions again.`);
  };
  if (file.size > MOST_BYTES) refuse("is over 200 MB");
  const content = decodeText(await file.read());
  let data: unknown;
  try {
    data = parse(content, { schema: "failsafe", logLevel: "error", maxAliasCount: -1, uniqueKeys: false });
  } catch (error) {
    refuse(`is damaged (${(error as Error).message.split("\n")[0].replace(/:$/, "")})`);
  }
  return metadataSchema.safeParse(data).data ?? refuse("does not list submissions");
}

function studentOf(person: z.infer<typeof submitter>, folder: string): Student {
  const { ":name": name, ":sid": id, ":email": email } = person;
  return { name: name ?? email ?? id ?? folder, id, email };
}

export async function sortGradescope(items: readonly Item[], metadata: FileItem): Promise<Sorted> {
  const submissions = await readMetadata(metadata);
  const handIns = Object.entries(submissions).map(([folder, facts]): HandIn => {
    const { ":submitters": people, ":created_at": created } = facts;
    return {
      students: people.length ? people.map((person) => studentOf(person, folder)) : [{ name: folder }],
      items: items.filter(({ name }) => name === folder),
      fault: `The export has no folder ${folder}. Export the submissions again.`,
      time: created === undefined ? undefined : parseTime(created),
    };
  });
  return { handIns, rest: items.filter((item) => item !== metadata && !Object.hasOwn(submissions, item.name)) };
}
