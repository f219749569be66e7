import { z } from "zod";
import { measureFields } from "../simulate/measure-format.js";

/** Raised when an older harness could misread the files. Added optional fields do not raise it. */
export const STORED_VERSION = 1;

const count = z.int().nonnegative();

const storedTrace = z.object({
  name: z.string(),
  category: z.string().nullable(),
  digest: z.string(),
  instructions: count.nullable(),
  conditional: count,
  ...measureFields,
});

/** `leaderboard/results/<set>/set.json` */
export const storedSetSchema = z.object({
  version: z.literal(STORED_VERSION),
  name: z.string(),
  traces: z.array(storedTrace),
});

/** `leaderboard/results/<set>/entries/<id>.json`: one file an entry, so that two merges never collide. */
export const storedEntrySchema = z.object({
  version: z.literal(STORED_VERSION),
  id: z.string(),
  kind: z.enum(["reference", "textbook", "entrant"]),
  name: z.string(),
  authors: z.array(z.string()),
  description: z.string(),
  track: z.string(),
  params: z.record(z.string(), z.unknown()),
  /** What was scored: the entry's digest, the scoring version and the set's digest. Any change makes it stale. */
  digest: z.string(),
  scoring: count,
  set: z.string(),
  /** A digest of the limits that it was audited under. With others it is audited again, and keeps its counts. */
  limits: z.string().optional(),
  /** The limit on work for each branch that its simulations kept within, if there was one. */
  workLimit: count.optional(),
  /** `refused` by the audit, or `failed` on a trace; `findings` then says why. */
  status: z.enum(["scored", "refused", "failed"]),
  findings: z.array(z.object({ code: z.string(), message: z.string(), file: z.string(), line: z.number() })),
  bits: count,
  /** Adds up to `bits`. A row without `entries` and `width` is a subtotal. */
  storage: z.array(z.object({ name: z.string(), bits: count, entries: count.optional(), width: count.optional() })),
  /** One count per trace, in the order of `set.json`; empty unless scored. */
  mispredictions: z.array(count),
});

export type StoredTrace = z.infer<typeof storedTrace>;
export type StoredEntry = z.infer<typeof storedEntrySchema>;

/** Everything stored about one trace set. It is enough to build a board: neither traces nor sources are needed. */
export interface StoredResults {
  name: string;
  traces: StoredTrace[];
  /** By id. */
  entries: StoredEntry[];
}
