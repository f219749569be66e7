import { readdirSync, realpathSync, statSync } from "node:fs";
import { join, resolve } from "node:path";
import { InputError } from "../../support/errors.js";
import { cacheFolder } from "../../support/paths.js";
import type { TextReading } from "../trace.js";
import { type CountNote, countBeside } from "./count-note.js";
import { COMPRESSED } from "./names.js";

/** A file to convert. */
export interface Source extends CountNote {
  path: string;
  /** How to read it; by default, as its content suggests. */
  format?: string | undefined;
  /** Found in a folder or an archive, not named by the user, so it may be something other than a trace. */
  optional?: boolean;
  inArchive?: boolean;
  /** Named as a simulator's output would be. */
  likeOutput?: boolean;
  /** What to call it in messages, if not `path`. */
  label?: string;
}

/** How a file was read. */
export interface Reading extends Partial<TextReading> {
  /** As `--format` takes it. */
  format: string;
  warnings: string[];
}

/** A file that is not in the set. */
export interface PassedOver {
  /** Its path in the folder or the archive. */
  file: string;
  reason: string;
  /** Whether the set may lack a trace because of it. The reason is then a sentence. */
  mayBeTrace?: boolean;
}

export interface ConvertedTrace {
  digest: string;
  /** Its digest before a field was found to give the outcome away, by which older manifests list it. */
  formerDigest?: string | undefined;
  /** Of a small file, as published checksums give it. */
  md5?: string | undefined;
  reading?: Reading;
  /** The name in the store of the file that places its branches. */
  positions?: string | undefined;
  /** The path inside an archive. */
  member?: string;
  /** These three come from a pack. */
  name?: string;
  category?: string | undefined;
  weight?: number | undefined;
}

/** What a file turned out to hold: one trace, an archive's traces, or none. */
export interface Conversion {
  /** A pack's own name. */
  setName?: string;
  traces: ConvertedTrace[];
  /** An archive's other members, or, with no path, the file itself. */
  passedOver?: PassedOver[];
}

const LITTER = /^(\.ds_store|\._.*|\.git\w*|\.keep|\.svn|thumbs\.db|desktop\.ini|__macosx)$/i;
const NOTE_NAMES = /^(readme|licen[cs]e|copying|changelog|makefile|node_modules)\b|sums$/i;
const NOTE_EXTENSIONS =
  /\.(md|rst|html?|pdf|e?ps|tex|jar|class|docx?|xlsx?|pptx?|od[pst]|json|ya?ml|toml|md5|sha\d*|sig|asc|png|jpe?g|gif|svg|c|cc|cpp|h|hpp|o|obj|a|so|exe|py|pyc|pl|sh|csh|[cm]?[jt]s|java|tmp)$/i;

/** What systems and version control leave in every folder, which is not worth a word. */
export const isLitter = (name: string): boolean => LITTER.test(name);

/** Why a name in a folder or an archive is plainly not that of a trace, if it is not. */
export function reasonInName(name: string): string | undefined {
  if (name.startsWith(".")) return "hidden";
  const isNote = NOTE_NAMES.test(name) || NOTE_EXTENSIONS.test(name.replace(COMPRESSED, ""));
  return isNote ? "named like a document or a program" : undefined;
}

export function fileSource(path: string, format: string | undefined): Source {
  return { path, format, ...countBeside(path) };
}

/** The files in and below `folder`, as paths with `/` from there: those that may be traces, and the rest. */
export function listFolder(folder: string): { files: string[]; passedOver: PassedOver[] } {
  const files: string[] = [];
  const passedOver: PassedOver[] = [];
  const visited = new Set<string>();
  const visit = (prefix: string): void => {
    const real = realpathSync(join(folder, prefix));
    if (visited.has(real)) return;
    visited.add(real);
    for (const name of readdirSync(real).sort()) {
      if (isLitter(name)) continue;
      const [file, path] = [prefix + name, join(folder, prefix, name)];
      const reason = reasonInName(name);
      const stats = reason ? undefined : statSync(path, { throwIfNoEntry: false });
      if (reason) passedOver.push({ file, reason });
      else if (!stats) throw new InputError(`${path} is a link to nothing. Fix it or remove it.`);
      else if (stats.isFile()) files.push(file);
      else if (!stats.isDirectory()) passedOver.push({ file, reason: "a pipe or a device" });
      else if (resolve(path) !== cacheFolder()) visit(`${file}/`);
    }
  };
  visit("");
  return { files, passedOver };
}
