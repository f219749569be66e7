import { existsSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import type { z } from "zod";
import { countedPart, type Measure } from "../ranking/measure.js";
import { writeIfChanged } from "../support/atomic-write.js";
import { byCodeUnit, sha256 } from "../support/digest.js";
import { InputError } from "../support/errors.js";
import { fileName } from "../support/escape.js";
import { decodeText } from "../support/text.js";
import { STORED_VERSION, type StoredResults, storedEntrySchema, storedSetSchema } from "./stored-format.js";

export type { StoredEntry, StoredResults, StoredTrace } from "./stored-format.js";

const resultsFolder = (root: string): string => join(root, "leaderboard", "results");
const setFolder = (root: string, set: string): string => join(resultsFolder(root), fileName(set));

type Identified = Measure & { digest: string };

/** Names a set by its traces in order, with their warm-up and weights, whatever they are called. */
export function setDigest(traces: readonly Identified[]): string {
  const identify = (trace: Identified): string =>
    countedPart(trace) + (trace.weight === undefined ? "" : ` ${trace.weight}`);
  return sha256(traces.map(identify).join("\n")).slice(0, 16);
}

/** Whether counts on one set hold for the other: the same traces in any order, with the same warm-up. */
export function sameTraces(a: readonly Identified[], b: readonly Identified[]): boolean {
  const sorted = (traces: typeof a): string => String(traces.map(countedPart).sort());
  return sorted(a) === sorted(b);
}

function readChecked<Schema extends z.ZodType>(path: string, schema: Schema): z.infer<Schema> {
  const damaged = (cause: string): InputError =>
    new InputError(`${path} is damaged (${cause}). Restore it from git, or delete it and run \`cbp leaderboard\`.`);
  let data: { version?: unknown } | null;
  try {
    data = JSON.parse(decodeText(readFileSync(path)));
  } catch (error) {
    throw damaged((error as Error).message);
  }
  if (typeof data?.version === "number" && data.version > STORED_VERSION) {
    throw new InputError(
      `${path} has format version ${data.version}, and this cbp-harness reads up to ${STORED_VERSION}. Upgrade cbp-harness.`,
    );
  }
  const parsed = schema.safeParse(data);
  if (parsed.success) return parsed.data;
  throw damaged(parsed.error.issues.map((issue) => `${issue.path.join(".")}: ${issue.message}`)[0] ?? "");
}

function entryFiles(folder: string): string[] {
  const entries = join(folder, "entries");
  if (!existsSync(entries)) return [];
  return readdirSync(entries)
    .filter((name) => name.endsWith(".json") && !name.startsWith("."))
    .map((name) => join(entries, name));
}

/** The results under `root` on the named set. Entries scored on other traces than the set now has are left out. */
export function readStoredResults(root: string, set: string): StoredResults | undefined {
  const folder = setFolder(root, set);
  if (!existsSync(join(folder, "set.json"))) return undefined;
  const { name, traces } = readChecked(join(folder, "set.json"), storedSetSchema);
  const digest = setDigest(traces);
  const entries = entryFiles(folder).flatMap((path) => {
    const entry = readChecked(path, storedEntrySchema);
    if (entry.set !== digest) return [];
    if (entry.status === "scored" && entry.mispredictions.length !== traces.length) {
      throw new InputError(
        `${path} has ${entry.mispredictions.length} counts for ${traces.length} traces. ` +
          "Restore it from git, or delete it and run `cbp leaderboard`.",
      );
    }
    return [entry];
  });
  return { name, traces, entries: entries.sort((a, b) => byCodeUnit(a.id, b.id)) };
}

function storedSets(root: string): z.infer<typeof storedSetSchema>[] {
  if (!existsSync(resultsFolder(root))) return [];
  return readdirSync(resultsFolder(root))
    .sort()
    .map((folder) => join(resultsFolder(root), folder, "set.json"))
    .filter((path) => existsSync(path))
    .map((path) => readChecked(path, storedSetSchema));
}

/** The names of the sets that have results under `root`. */
export function listStoredSets(root: string): string[] {
  return storedSets(root).map((set) => set.name);
}

/** The results under `root` on these very traces, in this order of traces, whatever their set is called there. */
export function findStoredResults(
  root: string,
  traces: readonly Identified[],
  preferredName?: string,
): StoredResults | undefined {
  const matches = storedSets(root).filter((set) => sameTraces(set.traces, traces));
  const match = matches.find((set) => set.name === preferredName) ?? matches[0];
  const stored = match && readStoredResults(root, match.name);
  if (!stored) return undefined;
  const places = traces.map((wanted) => stored.traces.findIndex((trace) => countedPart(trace) === countedPart(wanted)));
  const reorder = <Item>(items: Item[]): Item[] => (items.length ? places.map((place) => items[place]) : items);
  const set = setDigest(traces);
  const entries = stored.entries.map((entry) => ({ ...entry, set, mispredictions: reorder(entry.mispredictions) }));
  return { name: stored.name, traces: reorder(stored.traces), entries };
}

/** One row of a table per line, so that a diff shows what changed. */
function format(record: object): string {
  const field = (value: unknown): string =>
    Array.isArray(value) && typeof value[0] === "object"
      ? `[\n${value.map((row) => `    ${JSON.stringify(row)}`).join(",\n")}\n  ]`
      : JSON.stringify(value);
  const lines = Object.entries(record)
    .filter(([, value]) => value !== undefined)
    .map(([key, value]) => `  ${JSON.stringify(key)}: ${field(value)}`);
  return `{\n${lines.join(",\n")}\n}\n`;
}

/** Makes the set's folder hold exactly these results. The bytes depend on the results alone: no dates, no paths. */
export function writeStoredResults(root: string, { name, traces, entries }: StoredResults): void {
  const folder = setFolder(root, name);
  const paths = entries.map((entry) => join(folder, "entries", `${fileName(entry.id)}.json`));
  for (const [index, entry] of entries.entries()) writeIfChanged(paths[index], format(storedEntrySchema.parse(entry)));
  writeIfChanged(join(folder, "set.json"), format(storedSetSchema.parse({ version: STORED_VERSION, name, traces })));
  const kept = new Set(paths);
  for (const path of entryFiles(folder)) if (!kept.has(path)) rmSync(path);
}
