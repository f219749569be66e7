import { existsSync } from "node:fs";
import { join } from "node:path";
import { streamAtomically } from "../../support/atomic-write.js";
import { InputError } from "../../support/errors.js";
import { readBlocks } from "../store/trace-file.js";
import type { Trace, TraceSet } from "../trace.js";
import { branchesIn, hexAddress, kindName, type TraceBranch } from "./branches.js";

const LINES_PER_CHUNK = 1 << 14;

function csvHeading({ instructions, concealment }: Trace): string {
  const concealed = (["target", "fallthrough"] as const).filter((field) => concealment[field]);
  return [
    instructions === null ? "" : `# instructions: ${instructions}\n`,
    concealed.length === 0 ? "" : `# concealed: ${concealed.join(", ")}\n`,
    "pc,target,fallthrough,kind,taken\n",
  ].join("");
}

const LAYOUTS = {
  csv: {
    extension: ".csv",
    heading: csvHeading,
    line: (branch: TraceBranch): string =>
      `${[branch.pc, branch.target, branch.fallthrough].map(hexAddress)},${kindName(branch)},${Number(branch.taken)}\n`,
  },
  text: {
    extension: ".txt",
    heading: (): string => "",
    line: ({ pc, conditional, taken }: TraceBranch): string =>
      conditional ? `${hexAddress(pc)} ${Number(taken)}\n` : "",
  },
};

export type ExportLayout = "csv" | "text";

export interface ExportOptions {
  layout: ExportLayout;
  /** Replace files that are there. */
  force?: boolean | undefined;
  signal?: AbortSignal | undefined;
  onProgress?: ((progress: { done: number; total: number; name: string }) => void) | undefined;
}

/** A trace as text, in pieces. */
export function* traceAsText(trace: Trace, layout: ExportLayout): Generator<string> {
  const { heading, line } = LAYOUTS[layout];
  yield heading(trace);
  for (const { records, ids } of readBlocks(trace)) {
    const lines = branchesIn(records).map(line);
    for (let start = 0; start < ids.length; start += LINES_PER_CHUNK) {
      let text = "";
      for (const id of ids.subarray(start, start + LINES_PER_CHUNK)) text += lines[id];
      yield text;
    }
  }
}

/** A pack may call a trace anything, so no part of a name may lead out of the folder or be unfit for a file. */
const asRelativePath = (name: string) =>
  name
    .split("/")
    .map((part) => part.replace(/^\.|[\\:*?"<>|]/g, "_") || "_")
    .join("/");

/** Writes a file for each trace into `folder`, and returns their paths. */
export async function exportTraces({ traces }: TraceSet, folder: string, options: ExportOptions): Promise<string[]> {
  const paths = traces.map(({ name }) => join(folder, asRelativePath(name) + LAYOUTS[options.layout].extension));
  const folded = paths.map((path) => path.toLowerCase());
  const shared = paths.find((_, index) => folded.indexOf(folded[index]) !== index);
  if (shared) throw new InputError(`Two traces would both be written to ${shared}. Export them one by one.`);
  const existing = paths.find((path) => existsSync(path));
  if (existing && !options.force)
    throw new InputError(`${existing} exists. Name another folder with --out, or replace it with --force.`);
  for (const [done, trace] of traces.entries()) {
    options.onProgress?.({ done, total: traces.length, name: trace.name });
    await streamAtomically(paths[done], traceAsText(trace, options.layout), options.signal);
  }
  return paths;
}
