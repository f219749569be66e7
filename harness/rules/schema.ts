import { z } from "zod";
import { didYouMean } from "../support/suggest.js";
import { limitsSchema, trackSchema } from "./limits.js";
import { setsSchema } from "./sets.js";
import { loginSchema, timeSchema } from "./submission.js";
import { isTimeZone } from "./time.js";

export const RULES_VERSION = 1;

const count = z.int().positive();
const points = z.number().nonnegative();
const name = z.string().regex(/^[A-Za-z0-9][\w.-]{0,63}$/, "may hold only letters, digits, dots, dashes and _.");

const submissions = z.strictObject({
  files: count.default(64).describe("Files in one entry's folder."),
  fileBytes: count.default(1_000_000).describe("The size of any one of them, such as a report."),
  perOwner: count
    .nullable()
    .default(null)
    .describe("Entries that one login may own in a track, or in all if one track is graded; null for any number."),
  bundledParts: z.boolean().optional().describe("False forbids the parts that come with cbp-harness."),
  fromChampions: z.boolean().optional().describe("False forbids `cbp new --from` a bundled champion."),
  template: name.optional().describe("The entry that `cbp new` starts from. Its code never counts as copied."),
});

const deadline = z.strictObject({
  at: timeSchema.describe('The last minute for entries, such as "2027-03-01 23:59".'),
  timeZone: z.string().refine(isTimeZone, 'must be a time zone such as "America/Los_Angeles" or "UTC".'),
  extensions: z
    .record(loginSchema, timeSchema)
    .default({})
    .describe("A later deadline, by GitHub login or by the student's id in a download."),
  graceMinutes: z.int().nonnegative().max(10_080).optional().describe("Work this much too late is still on time."),
  latePenalty: z
    .strictObject({
      percentPerDay: z.number().nonnegative().max(100).describe("The share of its points that work loses each day."),
      days: count.max(365).describe("How many days late work may be."),
    })
    .optional()
    .describe("Accepts late work, for fewer points."),
});

const fixedScore = z
  .strictObject({
    mpki: z.number().positive().optional().describe("Mispredictions per thousand instructions."),
    missPercent: z.number().positive().max(100).optional().describe("The percentage of branches mispredicted."),
    points,
  })
  .refine(
    ({ mpki, missPercent }) => (mpki === undefined) !== (missPercent === undefined),
    'needs either "mpki" or "missPercent", and not both.',
  );

const grading = z.strictObject({
  track: name.optional().describe("The only track that is graded; by default all are."),
  set: z.enum(["public", "hidden"]).default("public").describe("The set that decides the grade."),
  valid: points.default(0).describe("Points for an entry that passes the audit and runs."),
  beat: z
    .array(z.strictObject({ baseline: name, points }))
    .default([])
    .describe("Points for a strictly better score than an entry on the board. They add up."),
  below: z.array(fixedScore).optional().describe("Points for a score strictly below a fixed one. They add up."),
  rankBonus: z
    .array(z.strictObject({ top: count, points }))
    .default([])
    .describe("Points for a rank among the entrants of a track. Only the largest that applies is given."),
});

/** The rules may grade on a hidden set that is not there yet, while `cbp hidden seal` makes it. */
export const unsealedRulesSchema = z
  .strictObject({
    $schema: z.string().optional(),
    version: z.literal(RULES_VERSION).default(RULES_VERSION).describe("The version of this format."),
    title: z.string().trim().min(1).max(200),
    repository: z
      .url({ protocol: /^https?$/, error: 'must be an address such as "https://github.com/course/contest".' })
      .optional()
      .describe("The repository's web address, for links to each entry's source."),
    maintainers: z.array(loginSchema).default([]).describe("Logins whose pull requests may change anything."),
    maintainerRoles: z
      .array(z.enum(["OWNER", "MEMBER", "COLLABORATOR"]))
      .default(["OWNER"])
      .describe("GitHub's roles in this repository that count as maintainers too."),
    openPaths: z
      .array(z.string().min(1))
      .default([])
      .describe("Folders and files that anybody may propose changes to, in a pull request with no entry."),
    tracks: z
      .record(name, trackSchema)
      .refine((tracks) => Object.keys(tracks).length > 0, "must hold at least one track."),
    sets: setsSchema.prefault({}),
    deadline: deadline.optional(),
    baselines: z.array(name).default(["gshare"]).describe("Entries to compare with; gains are over the first."),
    grading: grading.optional(),
    leaderboard: z
      .strictObject({ top: count.describe("The board shows only this many entrants in each track.") })
      .optional(),
    limits: limitsSchema.prefault({}),
    submissions: submissions.prefault({}),
  })
  .superRefine((rules, context) => {
    const graded = rules.grading?.track;
    if (graded === undefined || Object.hasOwn(rules.tracks, graded)) return;
    const message = `is not one of the tracks.${didYouMean(graded, Object.keys(rules.tracks))}`;
    context.addIssue({ code: "custom", path: ["grading", "track"], message });
  });

export const rulesSchema = unsealedRulesSchema
  .refine((rules) => rules.grading?.set !== "hidden" || rules.sets.hidden, {
    path: ["grading", "set"],
    error: 'is "hidden", but there is no "sets.hidden". Make one with `cbp hidden seal <traces>`.',
  })
  .meta({ title: "The rules of a cbp-harness competition" });

/** The content of `rules/competition.json`, with every default filled in. */
export type Rules = z.output<typeof rulesSchema>;
