// Canvas's download is flat: `<lastfirst>[_LATE]_<user id>_<file id>_<file name>` for each file.

import { CODE_FILE } from "../../../entries/imports.js";
import { decodeText } from "../../../support/text.js";
import type { Item } from "../uploads/items.js";
import { type HandIn, handInOf, ONLY_TEXT, type Sorted } from "./layout.js";

interface CanvasName {
  name: string;
  id: string;
  late: boolean;
  /** Missing for typed text and links. */
  file?: { id: number; name: string } | undefined;
}

const ANONYMOUS = /^(LATE_)?(anon_[A-Za-z\d]+)_(?:(\d+)_(.+)|(?:text|link)\.html)$/s;
const TYPED = /^([^A-Z\s.]*?)(_LATE|_late)?_(\d+)_(?:text|link)\.html$/;
const OWNER = /^([^A-Z\s.]*?)(_LATE|_late)?$/;
const ID_PAIR = /(?=_(\d+)_(\d+)_(.+)$)/gs;
/** Numbers this long are taken for Canvas's ids, and not for a part of a group's or a file's name. */
const SURE_DIGITS = 5;
/** What Canvas adds to a file name that the student has used before. */
const REPEAT_MARK = /-(\d{1,2}|[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12})(?=\.\w+$)/;
const MOST_SEARCHED_BYTES = 1_000_000;

function parseUploaded(text: string): CanvasName | undefined {
  const readings = [...text.matchAll(ID_PAIR)].flatMap(({ index, 1: id, 2: fileId, 3: file }) => {
    const owner = OWNER.exec(text.slice(0, index));
    const certainty = Math.min(id.length, fileId.length, SURE_DIGITS);
    return owner ? { name: owner[1], id, late: !!owner[2], file: { id: Number(fileId), name: file }, certainty } : [];
  });
  return readings.sort((a, b) => b.certainty - a.certainty)[0];
}

function parseName(text: string): CanvasName | undefined {
  const anonymous = ANONYMOUS.exec(text);
  if (anonymous) {
    const [, late, id, fileId, name] = anonymous;
    return { name: id, id, late: !!late, file: name ? { id: Number(fileId), name } : undefined };
  }
  const typed = TYPED.exec(text);
  return typed ? { name: typed[1], id: typed[3], late: !!typed[2] } : parseUploaded(text);
}

/** Undoes Canvas's renaming, unless the code imports a file by that very name. Of two versions, the later stays. */
async function withOwnNames(items: readonly Item[]): Promise<Item[]> {
  let code = "";
  for (const item of items) {
    if (item.kind !== "file" || !CODE_FILE.test(item.name) || item.size > MOST_SEARCHED_BYTES) continue;
    // A file that cannot be read is reported when the entry is.
    code += await item.read().then(decodeText, () => "");
  }
  const isImported = (name: string): boolean =>
    [".", '"', "'"].some((end) => code.includes(`./${name.replace(/\.\w+$/, "")}${end}`));
  const renamed = items.map((item) =>
    isImported(item.name) ? item : { ...item, name: item.name.replace(REPEAT_MARK, "") },
  );
  return [...new Map(renamed.map((item) => [item.name, item])).values()];
}

export async function sortCanvas(items: readonly Item[]): Promise<Sorted> {
  const handIns = new Map<string, HandIn>();
  const rest: Item[] = [];
  const parsed = items.map((item) => ({ item, parts: item.kind === "folder" ? undefined : parseName(item.name) }));
  for (const { item, parts } of parsed.sort((a, b) => (a.parts?.file?.id ?? 0) - (b.parts?.file?.id ?? 0))) {
    if (!parts) {
      rest.push(item);
      continue;
    }
    const handIn = handInOf(handIns, parts.id, parts.name);
    handIn.markedLate ||= parts.late;
    if (parts.file) handIn.items.push({ ...item, name: parts.file.name });
    else handIn.fault = ONLY_TEXT;
  }
  for (const handIn of handIns.values()) handIn.items = await withOwnNames(handIn.items);
  return { handIns: [...handIns.values()], rest };
}
