import { posix } from "node:path";
import { CODE_FILE } from "../../../entries/imports.js";
import { SUBMISSION_FILE } from "../../../rules/submission.js";
import { formatCount } from "../../../support/numbers.js";
import { decodeText } from "../../../support/text.js";
import { type Item, UploadFault } from "./items.js";
import { type Listing, listUpload, UPLOAD_LIMITS, ZIP_FILE } from "./unpack.js";

/** The one entry in an upload. */
export interface Located {
  /** The folder of the upload that holds it; empty for the top. */
  home: string;
  /** Its code and JSON files, by their paths from there. Reports and the like are no part of what is graded. */
  files: Map<string, Buffer>;
  main: string;
}

export const OTHER_ARCHIVE = /\.(tar|tgz|gz|bz2|xz|zst|7z|rar)$/i;
const MAIN_FILE = /^predictor\.[jt]s$/i;
const EXPORTS_DEFAULT = /\bexport\s+default\b|\bdefault\s*\}/;
const MOST_NAMED = 3;

const folderOf = (path: string): string => path.slice(0, path.lastIndexOf("/") + 1);
const isMain = (path: string): boolean => MAIN_FILE.test(posix.basename(path));
const isManifest = (path: string): boolean => posix.basename(path) === SUBMISSION_FILE;

function someOf(paths: readonly string[]): string {
  return paths.slice(0, MOST_NAMED).join(", ") + (paths.length > MOST_NAMED ? " and more" : "");
}

/** The folders of these files, without those that lie inside another. */
function outermostFolders(paths: readonly string[]): string[] {
  const folders = [...new Set(paths.map(folderOf))];
  return folders.filter((folder) => !folders.some((other) => other !== folder && folder.startsWith(other)));
}

const linkFault = (path: string): UploadFault => new UploadFault(`${path} is a link. Hand in the files themselves.`);

function whyNoCode(listing: Listing): UploadFault {
  const paths = [...listing.keys()];
  const link = paths.find((path) => listing.get(path)?.kind === "link");
  if (link !== undefined) return linkFault(link);
  const named = (pattern: RegExp): string | undefined => paths.find((path) => pattern.test(path));
  const [zip, archive, misnamed] = [
    ZIP_FILE,
    OTHER_ARCHIVE,
    /(^|\/)predictor[^/]*\.(txt|rtf|tsx|TS|JS)$|\.[jt]s\.\w+$/,
  ].map(named);
  if (zip) return new UploadFault(`${zip} lies inside ${UPLOAD_LIMITS.nestedZips} other zip files. Pack it only once.`);
  if (archive)
    return new UploadFault(`${archive} is an archive, but not a zip file. Unpack it, or hand in a zip file.`);
  if (misnamed) return new UploadFault(`${misnamed} is not a .ts or .js file. Save it as predictor.ts.`);
  const found = paths.length ? `, only ${someOf(paths)}` : "";
  return new UploadFault(`There is no predictor.ts${found}. Hand it in with the files it imports.`);
}

async function readSources(listing: Listing, home: string): Promise<Map<string, Buffer>> {
  const files = new Map<string, Buffer>();
  let bytes = 0;
  for (const [path, item] of listing) {
    if (!path.startsWith(home) || !(CODE_FILE.test(path) || path.endsWith(".json"))) continue;
    if (item.kind === "link") throw linkFault(path);
    bytes += item.size;
    if (bytes > UPLOAD_LIMITS.sourceBytes) {
      const sizes = `${formatCount(bytes)} bytes, and the limit is ${formatCount(UPLOAD_LIMITS.sourceBytes)}`;
      throw new UploadFault(`With ${path} the source files have ${sizes}. Hand in only the predictor's own.`);
    }
    files.set(path.slice(home.length), await item.read());
  }
  return files;
}

/** `predictor.ts`, or else the one file that can be meant, such as a browser's `predictor (1).ts`. */
function mainOf(files: ReadonlyMap<string, Buffer>): string {
  const code = [...files.keys()].filter((name) => !name.includes("/") && CODE_FILE.test(name));
  const usual = ["predictor.ts", "predictor.js"].find((name) => files.has(name)) ?? code.find(isMain);
  if (usual || code.length <= 1) return usual ?? code[0];
  const exporting = code.filter((name) => EXPORTS_DEFAULT.test(decodeText(files.get(name) as Buffer)));
  if (exporting.length === 1) return exporting[0];
  throw new UploadFault(`There is no predictor.ts among ${someOf(code)}. Give the predictor's file that name.`);
}

/** Uploads are often wrapped in a folder or a zip, or both. A zip beside a loose predictor.ts is left shut. */
export async function locateEntry(items: readonly Item[]): Promise<Located> {
  const loose = await listUpload(items, 0);
  const listing = [...loose.keys()].some(isMain) ? loose : await listUpload(items, UPLOAD_LIMITS.nestedZips);
  const paths = [...listing.keys()];
  const code = paths.filter((path) => CODE_FILE.test(path));
  if (code.length === 0) throw whyNoCode(listing);

  const besideCode = (manifest: string): boolean => code.some((path) => folderOf(path) === folderOf(manifest));
  const marks = [...code.filter(isMain), ...paths.filter(isManifest).filter(besideCode)];
  const homes = outermostFolders(marks.length ? marks : code);
  if (homes.length > 1) {
    const where = someOf(homes.map((home) => home.slice(0, -1)));
    throw new UploadFault(`There are ${homes.length} entries here, in ${where}. Hand in only one.`);
  }
  const [home] = homes;
  // A manifest may be handed in beside the zip or folder that holds the code.
  const outer = [...listing].find(([path]) => isManifest(path) && home.startsWith(folderOf(path)));
  if (outer && !listing.has(home + SUBMISSION_FILE)) listing.set(home + SUBMISSION_FILE, outer[1]);
  const files = await readSources(listing, home);
  return { home: home.slice(0, -1), files, main: mainOf(files) };
}
