import { readFileSync, statSync } from "node:fs";
import { z } from "zod";
import { canonicalJson, sha256 } from "../../support/digest.js";
import { InputError } from "../../support/errors.js";
import type { FindingCode } from "../../support/findings.js";
import { decodeText } from "../../support/text.js";
import { measureFields } from "../measure-format.js";
import { MAX_SHARDS } from "./plan.js";

export const PART_VERSION = 1;
const PART_FORMAT = "cbp-part";
const MAX_PART_BYTES = 100 << 20;

const count = z.int().nonnegative();
const finding = z.object({
  code: z.string().transform((code) => code as FindingCode),
  message: z.string(),
  file: z.string(),
  line: z.number(),
  column: z.number().optional(),
  frame: z.string().optional(),
});

/** What is being scored. Every part of one run holds the same. */
const run = z.object({
  scoring: count,
  shards: z.int().min(1).max(MAX_SHARDS),
  /** A digest of which shard has which simulation. */
  plan: z.string(),
  /** A digest of the rules' limits. */
  limits: z.string(),
  named: z.boolean(),
  /** `--track` and `--param`, with which the entries can be loaded again. */
  overrides: z.object({ track: z.string().optional(), params: z.record(z.string(), z.unknown()) }),
  set: z.object({
    name: z.string(),
    traces: z.array(
      z.object({
        name: z.string(),
        category: z.string().nullable(),
        digest: z.string(),
        instructions: count.nullable(),
        conditional: count,
        taken: count.optional(),
        ...measureFields,
        concealment: z.object({ target: z.boolean(), fallthrough: z.boolean() }),
      }),
    ),
  }),
  entries: z.array(
    z.object({
      id: z.string(),
      /** From the competition's root, or for a bundled entry from the package's. */
      path: z.string(),
      bundled: z.boolean(),
      track: z.string(),
      digest: z.string(),
      audit: z.object({
        ok: z.boolean(),
        bits: z.number(),
        limit: count.nullable(),
        findings: z.array(finding),
        warnings: z.array(finding).optional(),
      }),
      workLimit: count.nullable().optional(),
    }),
  ),
});

const part = z.object({
  run,
  shard: z.int().min(1),
  /** Each is the place of an entry, the place of a trace, and what came of it. */
  counts: z.array(z.tuple([count, count, count])),
  failures: z.array(z.tuple([count, count, finding])),
});

export type ShardedRun = z.infer<typeof run>;
/** One shard's share of a run's results. */
export type Part = z.infer<typeof part>;

const checksumOf = (content: unknown): string => sha256(canonicalJson(content));

export function formatPart(content: Part): string {
  return JSON.stringify({ format: PART_FORMAT, version: PART_VERSION, checksum: checksumOf(content), ...content });
}

export function readPart(path: string): Part {
  const refuse = (cause: string): never => {
    throw new InputError(`${path} ${cause}`);
  };
  const stats = statSync(path, { throwIfNoEntry: false });
  if (!stats?.isFile()) refuse(stats ? "is not a file." : "does not exist.");
  else if (stats.size > MAX_PART_BYTES) refuse("is over 100 MB, too large to be a part.");
  const text = decodeText(readFileSync(path));
  let data: Record<string, unknown> = {};
  try {
    data = Object(JSON.parse(text));
  } catch {
    refuse("is cut short, or is not a part. Run its shard again.");
  }
  const { format, version, checksum, ...content } = data;
  if (format !== PART_FORMAT) refuse("is not a part. `cbp run --shard i/n --out <file>` writes one.");
  if (typeof version === "number" && version > PART_VERSION) {
    refuse(`has format version ${version}, and this cbp-harness reads up to ${PART_VERSION}. Upgrade cbp-harness.`);
  }
  const parsed = part.safeParse(content);
  if (parsed.success && checksum === checksumOf(parsed.data)) return parsed.data;
  return refuse("has changed since its shard wrote it. Run that shard again.");
}
