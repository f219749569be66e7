import { LEAST_UPPER_BOUND, originalPositionFor, TraceMap } from "@jridgewell/trace-mapping";
import type { EntrySource } from "../entries/source.js";
import { isSilenced } from "../entries/source.js";
import type { Finding } from "../support/findings.js";

export type Location = Omit<Finding, "code" | "message">;

interface Original {
  file: string;
  line: number;
  column: number;
  name?: string;
}

export const ENTRY_NAMESPACE = "entry";
const FRAME_WIDTH = 140;

/** A place in an entry's own files, with the lines around it. Columns count from 1. */
export function locationIn(source: EntrySource, file: string, line: number, column: number): Location {
  const lines = source.files.get(file)?.split("\n") ?? [];
  const from = Math.max(0, column - FRAME_WIDTH + 20);
  const gutter = String(line + 1).length;
  const rows: string[] = [];
  for (let number = Math.max(1, line - 1); number <= Math.min(lines.length, line + 1); number++) {
    const text = lines[number - 1].slice(from, from + FRAME_WIDTH).replaceAll("\t", " ");
    rows.push(`${number === line ? ">" : " "} ${String(number).padStart(gutter)} | ${text}`.trimEnd());
    if (number === line) rows.push(`  ${" ".repeat(gutter)} | ${" ".repeat(Math.max(0, column - 1 - from))}^`);
  }
  return { file, line, column, frame: rows.join("\n") };
}

/** An entry bundled into one script, and the way from a place in it back to the entrant's files. */
export class Script {
  readonly code: string;
  readonly sourceMap: string;
  readonly #source: EntrySource;
  readonly #map: TraceMap;
  readonly #lineStarts: number[];

  constructor(source: EntrySource, code: string, sourceMap: string) {
    this.code = code;
    this.sourceMap = sourceMap;
    this.#source = source;
    this.#map = new TraceMap(sourceMap);
    this.#lineStarts = [
      0,
      ...Array.from(code.matchAll(/\r\n|[\n\r\u2028\u2029]/g), (end) => end.index + end[0].length),
    ];
  }

  #original(line: number, column: number): Original | undefined {
    let found = originalPositionFor(this.#map, { line, column });
    if (found.source === null) found = originalPositionFor(this.#map, { line, column, bias: LEAST_UPPER_BOUND });
    if (!found.source?.startsWith(`${ENTRY_NAMESPACE}:`)) return undefined;
    const file = found.source.slice(ENTRY_NAMESPACE.length + 1);
    const known = this.#source.files.has(file) ? file : decodeURIComponent(file);
    return { file: known, line: found.line, column: found.column + 1, name: found.name ?? undefined };
  }

  #originalAt(offset: number): Original | undefined {
    let [low, high] = [0, this.#lineStarts.length - 1];
    while (low < high) {
      const middle = (low + high + 1) >> 1;
      if (this.#lineStarts[middle] <= offset) low = middle;
      else high = middle - 1;
    }
    return offset < 0 ? undefined : this.#original(low + 1, offset - this.#lineStarts[low]);
  }

  /** Whether the entrant wrote the code here, rather than the SDK or the bundler. */
  isOwn(offset: number): boolean {
    return this.#originalAt(offset) !== undefined;
  }

  /** The entrant's name for an identifier that bundling renamed. */
  nameAt(offset: number): string | undefined {
    return this.#originalAt(offset)?.name;
  }

  /** What a global pattern matches in the entrant's files, with their types and comments. */
  matches(pattern: RegExp): string[] {
    return [...this.#source.files.values()].flatMap((text) => text.match(pattern) ?? []);
  }

  get params(): EntrySource["params"] {
    return this.#source.params;
  }

  /** Whether a comment on the warning's line asks for silence. */
  silences(warning: Finding): boolean {
    return isSilenced(this.#source, warning);
  }

  locate(offset: number): Location {
    const found = this.#originalAt(offset);
    return found ? locationIn(this.#source, found.file, found.line, found.column) : this.start();
  }

  /** The innermost line of the entrant's own in a stack trace. Instrumenting moves columns, but no line. */
  locateStack(stack: string): Location {
    for (const [, line] of stack.matchAll(/entry\.js:([1-9]\d{0,8})/g)) {
      const found = this.#original(Number(line), 0);
      if (found) return locationIn(this.#source, found.file, found.line, found.column);
    }
    return this.start();
  }

  /** Where to point when a fault has no line of its own: the default export. */
  start(): Location {
    const { files, main } = this.#source;
    const line = (files.get(main) ?? "").split("\n").findIndex((text) => text.includes("export default"));
    return locationIn(this.#source, main, Math.max(1, line + 1), 1);
  }

  damagedSnapshot(): Finding {
    const message = "What setup built could not be read back. Do not change JavaScript's built-in objects.";
    return { code: "bad-snapshot", message, ...this.start() };
  }
}
