import { CODE_FILE } from "../../../entries/imports.js";
import { SUBMISSION_FILE } from "../../../rules/submission.js";
import type { FileItem, FolderItem, Item } from "../uploads/items.js";
import type { CourseSystem } from "../uploads/upload.js";
import { sortCanvas } from "./canvas.js";
import { METADATA_FILE, sortGradescope } from "./gradescope-export.js";
import type { Sorted } from "./layout.js";
import { sortMoodle } from "./moodle.js";
import { sortPlainFolder } from "./plain-folder.js";

export type Recognised = Sorted & { system?: CourseSystem };

const MOST_WRAPPERS = 3;

/** The one folder that unpacking or packing has put around everything, if there is one. */
function wrapperIn(items: readonly Item[]): FolderItem | undefined {
  const [only, ...others] = sortPlainFolder(items).handIns.flatMap((handIn) => handIn.items);
  return others.length === 0 && only?.kind === "folder" ? only : undefined;
}

async function recogniseSystem(items: readonly Item[], wrappers = 0): Promise<Recognised | undefined> {
  const metadata = items.find((item): item is FileItem => item.kind === "file" && item.name === METADATA_FILE);
  if (metadata) return { ...(await sortGradescope(items, metadata)), system: "gradescope" };
  const moodle = sortMoodle(items);
  if (moodle.handIns.length) return { ...moodle, system: "moodle" };
  // A name such as `ada_2027_03_final.ts` fits Canvas's pattern by chance, so most names must.
  const canvas = await sortCanvas(items);
  const fitting = items.length - canvas.rest.length;
  if (fitting > sortPlainFolder(canvas.rest).handIns.length) return { ...canvas, system: "canvas" };
  const wrapper = wrappers < MOST_WRAPPERS ? wrapperIn(items) : undefined;
  return wrapper && recogniseSystem(wrapper.list(), wrappers + 1);
}

const holdsPredictor = (folder: FolderItem): boolean =>
  folder.list().some(({ name }) => name === SUBMISSION_FILE || name.replace(CODE_FILE, "") === "predictor");

/** Sorts a download by student. What fits no system's layout is taken as a student's own folder or file. */
export async function recogniseDownload(download: FolderItem, zipped: boolean): Promise<Recognised> {
  const items = download.list();
  if (items.some(({ name }) => name === SUBMISSION_FILE)) {
    return { handIns: [{ students: [{ name: download.name }], items: [download] }], rest: [] };
  }
  const known = await recogniseSystem(items);
  if (known) {
    const others = sortPlainFolder(known.rest);
    return { ...known, handIns: [...known.handIns, ...others.handIns], rest: others.rest };
  }
  const wrapper = zipped ? wrapperIn(items) : undefined;
  const uploads = wrapper && !holdsPredictor(wrapper) ? wrapper.list() : items;
  // A competition keeps these beside its entrants.
  const isCurated = ({ name }: Item): boolean =>
    download.name === "submissions" && /^(reference|textbook|parts)$/.test(name);
  return sortPlainFolder(uploads.filter((item) => !isCurated(item)));
}
