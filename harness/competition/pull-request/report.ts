import { z } from "zod";

export const REPORT_VERSION = 1;

const count = z.int().nonnegative();
const text = z.string();
const score = z.object({ mpki: z.number().nullable(), mispredictionRate: z.number().nullable() });

/** What `cbp check-pr` found. It travels from a fork's run to the comment as an artifact, so it is validated. */
export const reportSchema = z.object({
  version: z.literal(REPORT_VERSION),
  ok: z.boolean(),
  /** `other` is a maintainer's change or a contribution, which no entry rule judges. */
  kind: z.enum(["entry", "withdrawal", "other"]),
  commit: z.string().regex(/^[\da-f]{40,64}$/),
  id: text.optional(),
  /** Files are relative to the repository. */
  findings: z.array(z.object({ code: text, message: text, file: text, line: count })),
  notes: z.array(text),
  entry: z
    .object({
      name: text,
      authors: z.array(text).max(20),
      owners: z.array(text).max(20),
      track: text,
      bits: count,
      limit: count.nullable(),
    })
    .optional(),
  preview: score
    .extend({
      set: text,
      categories: z.array(score.extend({ name: text })),
      rank: count,
      of: count,
      /** The entry with its neighbours, the leader and the baselines. */
      rows: z.array(score.extend({ rank: count, id: text, kind: text, bits: count })),
      /** The stored score of the version that this one replaces. */
      before: score.optional(),
    })
    .optional(),
});

export type CheckReport = z.infer<typeof reportSchema>;
export type Preview = NonNullable<CheckReport["preview"]>;
