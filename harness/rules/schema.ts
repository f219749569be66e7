import { z } from "zod";
import { didYouMean } from "../support/suggest.js";
import { limitsSchema, trackSchema } from "./limits.js";
import { setsSchema } from "./sets.js";
import { loginSchema } from "./submission.js";
import { isTimeZone, isWallClock } from "./time.js";

export const RULES_VERSION = 1;

const count = z.int().positive();
const points = z.number().nonnegative();
const name = z.string().regex(/^[A-Za-z0-9][\w.-]{0,63}$/, "may hold only letters, digits, dots, dashes and _.");
const time = z.string().refine(isWallClock, 'must be a date and time such as "2027-03-01 23:59", with no offset.');

const submissions = z.strictObject({
  files: count.default(64).describe("Files in one entry's folder."),
  fileBytes: count.default(1_000_000).describe("The size of any one of them, such as a report."),
  perOwner: count.nullable().default(null).describe("Entries that one login may own in a track; null for any number."),
});

const deadline = z.strictObject({
  at: time.describe('The last minute for entries, such as "2027-03-01 23:59".'),
  timeZone: z.string().refine(isTimeZone, 'must be a time zone such as "America/Los_Angeles" or "UTC".'),
  extensions: z.record(loginSchema, time).default({}).describe("A later deadline, by GitHub login."),
});

const grading = z.strictObject({
  track: name.optional().describe("The only track that is graded; by default all are."),
  set: z.enum(["public", "hidden"]).default("public").describe("The set that decides the grade."),
  valid: points.default(0).describe("Points for an entry that passes the audit and runs."),
  beat: z
    .array(z.strictObject({ baseline: name, points }))
    .default([])
    .describe("Points for a strictly better score than an entry on the board. They add up."),
  rankBonus: z
    .array(z.strictObject({ top: count, points }))
    .default([])
    .describe("Points for a rank among the entrants of a track. Only the largest that applies is given."),
});

export const rulesSchema = z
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
    limits: limitsSchema.prefault({}),
    submissions: submissions.prefault({}),
  })
  .superRefine((rules, context) => {
    const refuse = (path: string[], message: string): void => context.addIssue({ code: "custom", path, message });
    const graded = rules.grading?.track;
    if (graded !== undefined && !Object.hasOwn(rules.tracks, graded)) {
      refuse(["grading", "track"], `is not one of the tracks.${didYouMean(graded, Object.keys(rules.tracks))}`);
    }
    if (rules.grading?.set === "hidden" && !rules.sets.hidden) {
      refuse(["grading", "set"], 'is "hidden", but there is no "sets.hidden". Make one with `cbp hidden seal`.');
    }
  })
  .meta({ title: "The rules of a cbp-harness competition" });

/** The content of `rules/competition.json`, with every default filled in. */
export type Rules = z.output<typeof rulesSchema>;
