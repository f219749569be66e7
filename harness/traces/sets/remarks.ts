/** What a user is told of the files that a set was made from. */
import { plural } from "../../support/numbers.js";
import type { PassedOver, Reading } from "../convert/source.js";

const MAX_FILES_NAMED = 12;

export interface Remarks {
  /** The set may not be what the user meant. */
  warnings: string[];
  notes: string[];
}

export const pathWithin = (path: string, file: string): string =>
  file ? `${path.replace(/[/\\]$/, "")}/${file}` : path;

export function describePassedOver(path: string, passedOver: PassedOver[]): Remarks {
  const fix = "If it is a trace, name it alone with `cbp traces info` to see the fix; if not, move it away.";
  const warnings = passedOver
    .filter(({ mayBeTrace }) => mayBeTrace)
    .map(({ file, reason }) => `${pathWithin(path, file)} is left out of the set: ${reason}. ${fix}`);
  const others = passedOver.filter(({ mayBeTrace }) => !mayBeTrace).map(({ file }) => file);
  if (others.length === 0) return { warnings, notes: [] };
  const unnamed = others.length - MAX_FILES_NAMED;
  const more = unnamed > 0 ? ` and ${unnamed} more, which \`cbp traces info\` lists` : "";
  const what = plural(others.length, "file that is not a trace", "files that are not traces");
  return { warnings, notes: [`${path}: passed over ${what}: ${others.slice(0, MAX_FILES_NAMED).join(", ")}${more}.`] };
}

export function describeDoubts(path: string, held: { file: string; reading?: Reading }[]): string[] {
  return held.flatMap(
    ({ file, reading }) => reading?.warnings.map((doubt) => `${pathWithin(path, file)}: ${doubt}.`) ?? [],
  );
}
