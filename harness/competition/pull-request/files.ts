import type { Rules } from "../../rules/index.js";
import type { Finding, FindingCode } from "../../support/findings.js";
import { formatCount } from "../../support/numbers.js";
import { fileNameProblem } from "../entry-names.js";
import type { TreeFile } from "../git.js";

/** The first path or folder of `files` that differs from an earlier one only in case or accents' encoding. */
function collisions(files: readonly TreeFile[]): Set<string> {
  const spellings = new Map<string, string>();
  const colliding = new Set<string>();
  for (const { path } of files) {
    const steps = path.split("/");
    for (let depth = 1; depth <= steps.length; depth++) {
      const spelling = steps.slice(0, depth).join("/");
      const key = spelling.normalize().toLowerCase();
      if ((spellings.get(key) ?? spelling) !== spelling) colliding.add(path);
      else spellings.set(key, spelling);
    }
  }
  return colliding;
}

/** Checks an entry's files from git's listing alone, before any of them is read or written to disk. */
export function fileFindings(folder: string, files: readonly TreeFile[], limits: Rules["submissions"]): Finding[] {
  if (files.length > limits.files) {
    const message = `The entry has ${formatCount(files.length)} files, and the limit is ${limits.files}. Keep only the predictor and its notes.`;
    return [{ code: "too-many-files", message, file: folder, line: 1 }];
  }
  const colliding = collisions(files);
  const faultOf = ({ path, kind, bytes }: TreeFile): [code: FindingCode, message: string] | undefined => {
    if (kind !== "file") return ["link", `This is a ${kind}, which leads out of the entry. Commit a copy instead.`];
    const badName = fileNameProblem(path.slice(folder.length + 1));
    if (badName) return ["file-name", badName];
    if (colliding.has(path)) return ["file-name", "This name differs from another only in case. Rename one of them."];
    if (bytes <= limits.fileBytes) return undefined;
    const sizes = `${formatCount(bytes)} bytes, and the limit is ${formatCount(limits.fileBytes)}`;
    return ["file-too-large", `This file has ${sizes}. Shrink it, or keep it elsewhere.`];
  };
  return files.flatMap((file) => {
    const fault = faultOf(file);
    return fault ? [{ code: fault[0], message: fault[1], file: file.path, line: 1 }] : [];
  });
}
