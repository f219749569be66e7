import { z } from "zod";

export const REPORT_VERSION = 1;

const count = z.int().nonnegative();
const text = z.string();
const score = z.object({ mpki: z.number().nullable(), mispredictionRate: z.number().nullable() });
const finding = z.object({
  code: text,
  message: text,
  file: text,
  line: count,
  column: count.optional(),
  frame: text.optional(),
});
const commit = z.string().regex(/^[\da-f]{40,64}$/);
const points = z.number().nonnegative();

/** What `cbp check-pr` found. It travels from a fork's run to the comment as an artifact, so it is validated. */
export const reportSchema = z.object({
  version: z.literal(REPORT_VERSION),
  ok: z.boolean(),
  /** `other` is a maintainer's change or a contribution, which no entry rule judges. */
  kind: z.enum(["entry", "withdrawal", "other"]),
  commit,
  base: z.object({ name: text, commit, mayBeFork: z.boolean() }).optional(),
  id: text.optional(),
  /** Files are relative to the repository. */
  findings: z.array(finding),
  warnings: z.array(finding).default([]),
  ownerChanges: z
    .array(z.object({ id: text, added: z.array(text), dropped: z.array(text), withdrawn: z.boolean() }))
    .optional(),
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
  /** What the entry would earn on the traces of `preview`. */
  grade: z
    .object({
      track: text,
      /** After any late penalty, and without a bonus for rank, which depends on the other entries. */
      points,
      /** With the bonus that its place among the merged entries would give now. */
      withRankBonus: points,
      most: points,
      goals: z.array(z.object({ title: text, points, most: points })),
      daysLate: count,
      penaltyPercent: points,
      gradedOn: z.enum(["public", "hidden"]),
    })
    .optional(),
});

export type CheckReport = z.infer<typeof reportSchema>;
export type Preview = NonNullable<CheckReport["preview"]>;
export type Earnings = NonNullable<CheckReport["grade"]>;
export type OwnerChange = NonNullable<CheckReport["ownerChanges"]>[number];
export type ReportedFinding = CheckReport["findings"][number];
