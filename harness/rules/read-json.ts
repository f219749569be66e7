import { readFileSync, statSync } from "node:fs";
import type { z } from "zod";
import { InputError } from "../support/errors.js";
import { didYouMean } from "../support/suggest.js";
import { decodeJson, type JsonProblem, type JsonText, parseJsonText } from "./json-text.js";

export type { JsonProblem };

const MAX_BYTES = 1_000_000;
const MAX_PROBLEMS = 10;

export type Parsed<T> = { ok: true; value: T } | { ok: false; problems: JsonProblem[] };

export interface JsonOptions {
  /** The newest `version` of this format that we know. */
  version?: number;
}

type Path = readonly PropertyKey[];

const TYPE_NAMES: Record<string, string> = {
  string: "text in double quotes",
  number: "a number without quotes",
  int: "a whole number",
  boolean: "true or false",
  array: "a list in [ ]",
  object: "an object in { }",
  record: "an object in { }",
};

function shown(value: unknown): string {
  const text = JSON.stringify(value) ?? "nothing";
  return text.length > 60 ? `${text.slice(0, 59)}…` : text;
}

function label(path: Path): string {
  const steps = path.map((step) => (typeof step === "number" ? `[${step}]` : `.${String(step)}`));
  return path.length ? shown(steps.join("").replace(/^\./, "")) : "The file";
}

/** Words for zod's issues. A schema's own message wins over these. */
function describe(issue: z.core.$ZodRawIssue): string | undefined {
  if (issue.input === undefined) return "is missing. Add it.";
  switch (issue.code) {
    case "invalid_type":
      return `must be ${TYPE_NAMES[issue.expected] ?? issue.expected}, not ${shown(issue.input)}.`;
    case "invalid_value":
      return `must be ${issue.values.map(shown).join(" or ")}, not ${shown(issue.input)}.`;
    case "too_small":
      if (issue.origin === "number") return `must be ${issue.inclusive ? "at least" : "above"} ${issue.minimum}.`;
      return "must not be empty.";
    case "too_big": {
      const unit = { string: " characters", array: " items" }[issue.origin as string] ?? "";
      return `must be at most ${issue.maximum}${unit}.`;
    }
    case "unrecognized_keys":
      // The only place where zod tells which keys the object knows; `problemsOf` splits them again.
      return Object.keys((issue.inst as z.ZodObject | undefined)?.shape ?? {}).join(" ");
    default:
      return undefined;
  }
}

function problemsOf(issue: z.core.$ZodIssue, text: JsonText): JsonProblem[] {
  if (issue.code !== "unrecognized_keys") {
    const message = issue.code === "invalid_key" ? issue.issues[0].message : issue.message;
    return [{ message: `${label(issue.path)} ${message}`, ...text.locate(issue.path) }];
  }
  const known = issue.message.split(" ").filter((key) => key !== "$schema");
  return issue.keys.slice(0, MAX_PROBLEMS).map((key) => {
    const path = [...issue.path, key];
    const fix = didYouMean(key, known) || ` Remove it; the keys here are ${known.join(", ")}.`;
    return { message: `${label(path)} is not a known key.${fix}`, ...text.locate(path) };
  });
}

/** Reads JSON as people write it by hand: any Unicode encoding, comments and trailing commas. */
export function parseJson<T>(content: Uint8Array | string, schema: z.ZodType<T>, options: JsonOptions = {}): Parsed<T> {
  const refuse = (problem: JsonProblem): Parsed<T> => ({ ok: false, problems: [problem] });
  if (content.length > MAX_BYTES) return refuse({ message: "The file is over 1 MB. Shorten it.", line: 1, column: 1 });
  const decoded = decodeJson(content);
  if (typeof decoded !== "string") return refuse(decoded);
  const text = parseJsonText(decoded);
  if ("message" in text) return refuse(text);

  const version = (text.value as { version?: unknown } | null)?.version;
  if (options.version !== undefined && typeof version === "number" && version > options.version) {
    const message = `This is version ${version} of the format, and this cbp-harness reads up to ${options.version}. Update cbp-harness.`;
    return refuse({ message, ...text.locate(["version"]) });
  }
  const result = schema.safeParse(text.value, { error: describe });
  if (result.success) return { ok: true, value: result.data };
  // A misspelt key also shows as a missing one, and the suggestion is the more useful of the two.
  const misspelt = (issue: z.core.$ZodIssue): number => Number(issue.code === "unrecognized_keys");
  const issues = result.error.issues.toSorted((a, b) => misspelt(b) - misspelt(a)).slice(0, MAX_PROBLEMS);
  return { ok: false, problems: issues.flatMap((issue) => problemsOf(issue, text)) };
}

/** The value, or an `InputError` with one `file:line:column: cause` line per problem. */
export function valueOrThrow<T>(parsed: Parsed<T>, file: string): T {
  if (parsed.ok) return parsed.value;
  throw new InputError(parsed.problems.map((p) => `${file}:${p.line}:${p.column}: ${p.message}`).join("\n"));
}

export function readJson<T>(path: string, schema: z.ZodType<T>, options: JsonOptions = {}): T {
  const stats = statSync(path, { throwIfNoEntry: false });
  if (!stats?.isFile()) throw new InputError(`${path} is ${stats ? "not a file" : "missing"}.`);
  if (stats.size > MAX_BYTES) throw new InputError(`${path} is over 1 MB. Shorten it.`);
  return valueOrThrow(parseJson(readFileSync(path), schema, options), path);
}
