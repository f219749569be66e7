/** The note that UC San Diego's tracer leaves beside a trace, which gives its instruction count. */
import { readFileSync, statSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { parseWrittenCount } from "../../support/numbers.js";
import { decodeText } from "../../support/text.js";
import { stemOf } from "./names.js";

export const MAX_NOTE_BYTES = 4096;
const COUNT_LINE = /^\W*Number of Instructions\s*[=:]\s*(.*?)[\s"]*$/i;

export interface CountNote {
  /** For a format that holds no count. */
  instructions?: number | undefined;
  /** Why the note's count cannot be used. */
  noteProblem?: string | undefined;
}

export const noteNameFor = (traceName: string): string => `${stemOf(traceName)}.txt`;
export const notePathFor = (trace: string): string => join(dirname(trace), noteNameFor(basename(trace)));

export function countInNote(name: string, bytes: Uint8Array): CountNote | undefined {
  const stated = decodeText(bytes)
    .split("\n")
    .map((line) => COUNT_LINE.exec(line)?.[1]);
  const instructions = stated.map((count) => parseWrittenCount(count ?? "")).find((count) => count !== undefined);
  if (instructions !== undefined) return { instructions };
  const line = stated.findIndex((count) => count !== undefined);
  if (line < 0) return undefined;
  const shown = JSON.stringify(stated[line]?.slice(0, 40));
  return {
    noteProblem: `it has no MPKI, since line ${line + 1} of ${name} gives ${shown} instructions. Write a whole number there`,
  };
}

export function countBeside(path: string): CountNote | undefined {
  const note = notePathFor(path);
  const stats = basename(note) === basename(path) ? undefined : statSync(note, { throwIfNoEntry: false });
  return stats?.isFile() && stats.size <= MAX_NOTE_BYTES ? countInNote(basename(note), readFileSync(note)) : undefined;
}
