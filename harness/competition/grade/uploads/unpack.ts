import { formatCount } from "../../../support/numbers.js";
import { type FileItem, type FolderItem, type Item, UploadFault } from "./items.js";
import { openZip } from "./zip.js";

/** For one student's upload. docs/grading.md states them. */
export const UPLOAD_LIMITS = {
  /** Files and folders that are looked at, which leaves out node_modules and hidden ones. */
  items: 2000,
  zipMembers: 20_000,
  zipBytes: 100_000_000,
  sourceBytes: 20_000_000,
  nestedZips: 2,
};

export const ZIP_FILE = /\.zip$/i;

/** A file or link, by its path within an upload. */
export type Listing = Map<string, Exclude<Item, FolderItem>>;

/** The staff's entries and the shared parts, in a student's copy of the whole repository. */
const CURATED = /(^|\/)submissions\/(reference|textbook|parts)$/;

/** Everything in an upload. With `zipDepth` above 0, a zip stands as a folder of its own name. */
export async function listUpload(items: readonly Item[], zipDepth: number): Promise<Listing> {
  const listing: Listing = new Map();
  const used = { items: 0, zipBytes: 0 };

  async function opened(zip: FileItem): Promise<FolderItem> {
    used.zipBytes += zip.size;
    if (used.zipBytes > UPLOAD_LIMITS.zipBytes) {
      const sizes = `${formatCount(used.zipBytes)} bytes of zip files, and the limit is ${formatCount(UPLOAD_LIMITS.zipBytes)}`;
      throw new UploadFault(`With ${zip.name} there are ${sizes}. Leave out traces and node_modules.`);
    }
    return (await openZip(await zip.read(), zip.name, UPLOAD_LIMITS.zipMembers)).folder;
  }

  async function visit(item: Item, parent: string, zipsLeft: number): Promise<void> {
    if (++used.items > UPLOAD_LIMITS.items) {
      const limit = formatCount(UPLOAD_LIMITS.items);
      throw new UploadFault(`There are more than ${limit} files and folders. Hand in only the predictor's own.`);
    }
    const path = parent + item.name;
    if (item.kind === "folder") {
      for (const child of CURATED.test(path) ? [] : item.list()) await visit(child, `${path}/`, zipsLeft);
    } else if (item.kind === "file" && zipsLeft > 0 && ZIP_FILE.test(item.name)) {
      for (const child of (await opened(item)).list()) await visit(child, `${path}/`, zipsLeft - 1);
    } else listing.set(path, item);
  }

  for (const item of items) await visit(item, "", zipDepth);
  return listing;
}
