import { readdirSync, readFileSync, realpathSync, statSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { InputError } from "../../support/errors.js";
import { cacheFolder } from "../../support/paths.js";
import { decodeText } from "../../support/text.js";
import { COMPRESSED, stemOf } from "./names.js";

/** A file to convert. */
export interface Source {
  path: string;
  /** How to read it; by default, as its content suggests. */
  format?: string | undefined;
  /** The instruction count from a note beside the file, for a format that holds none. */
  instructions?: number | undefined;
  /** Found in a folder or an archive, not named by the user, so it may be something other than a trace. */
  optional?: boolean;
  /** What to call it in messages, if not `path`. */
  label?: string;
}

/** What a file turned out to hold: one trace, an archive's traces, or none. */
export interface Conversion {
  /** A pack's own name. */
  setName?: string;
  /** `member` is the path inside an archive; `name` and `category` come from a pack. */
  traces: { digest: string; member?: string; name?: string; category?: string | undefined }[];
}

const NOTE_NAMES =
  /^(readme|licen[cs]e|copying|changelog|makefile|thumbs\.db|desktop\.ini|__macosx|node_modules)\b|sums$/i;
const NOTE_EXTENSIONS =
  /\.(md|rst|html?|pdf|e?ps|tex|jar|class|docx?|xlsx?|pptx?|json|ya?ml|toml|md5|sha\d*|sig|asc|png|jpe?g|gif|svg|c|cc|cpp|h|hpp|o|a|so|exe|py|pl|sh|csh|[cm]?[jt]s|java|tmp)$/i;

/** Whether a name in a folder or an archive is plainly not that of a trace. */
export function isPassedOver(name: string): boolean {
  return name.startsWith(".") || NOTE_NAMES.test(name) || NOTE_EXTENSIONS.test(name.replace(COMPRESSED, ""));
}

export const MAX_NOTE_BYTES = 4096;

/** The count in a note that UC San Diego's tracer leaves beside a trace. */
export function instructionsInNote(bytes: Uint8Array): number | undefined {
  const text = decodeText(bytes);
  const count = /^\W*Number of Instructions\s*[=:]\s*(\d{1,15})\s*$/im.exec(text)?.[1];
  return count === undefined ? undefined : Number(count);
}

function instructionsBeside(path: string): number | undefined {
  const note = join(dirname(path), `${stemOf(basename(path))}.txt`);
  const stats = basename(note) === basename(path) ? undefined : statSync(note, { throwIfNoEntry: false });
  return stats?.isFile() && stats.size <= MAX_NOTE_BYTES ? instructionsInNote(readFileSync(note)) : undefined;
}

export function fileSource(path: string, format: string | undefined): Source {
  return { path, format, instructions: instructionsBeside(path) };
}

/** The files in and below `folder` that may be traces. */
export function folderSources(folder: string, format: string | undefined, visited: Set<string> = new Set()): Source[] {
  if (visited.has(realpathSync(folder))) return [];
  visited.add(realpathSync(folder));
  return readdirSync(folder)
    .filter((name) => !isPassedOver(name))
    .sort()
    .flatMap((name) => {
      const path = join(folder, name);
      const stats = statSync(path, { throwIfNoEntry: false });
      if (!stats) throw new InputError(`${path} is a link to nothing. Fix it or remove it.`);
      if (stats.isDirectory()) return resolve(path) === cacheFolder() ? [] : folderSources(path, format, visited);
      return stats.isFile() ? [{ ...fileSource(path, format), optional: true }] : [];
    });
}
