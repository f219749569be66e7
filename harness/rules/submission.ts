import { z } from "zod";
import { type Parsed, parseJson } from "./read-json.js";
import { isWallClock } from "./time.js";

export const SUBMISSION_FILE = "submission.json";
const SUBMISSION_VERSION = 1;

/** A GitHub account. Managed accounts hold an underscore, and apps end in `[bot]`. */
export const loginSchema = z
  .string()
  .trim()
  .regex(/^[A-Za-z0-9][\w-]{0,38}(\[bot\])?$/, 'must be a GitHub login without the @, such as "octocat".');

export const timeSchema = z
  .string()
  .refine(isWallClock, 'must be a date and time such as "2027-03-01 23:59", with no offset.');

const partSchema = z.string().regex(/^[a-z0-9][a-z0-9-]{0,63}$/, "must be the name of a folder in submissions/parts.");

export const submissionSchema = z
  .strictObject({
    $schema: z.string().optional(),
    version: z.literal(SUBMISSION_VERSION).optional().describe("The version of this format."),
    name: z.string().trim().min(1).max(200).describe("The name on the leaderboard."),
    authors: z.array(z.string().trim().min(1).max(200)).min(1).max(20).describe("Names or aliases to show."),
    track: z.string().trim().min(1).max(64).describe("One of the tracks in rules/competition.json."),
    description: z.string().max(4000).describe("How the predictor works, as plain text."),
    params: z.record(z.string(), z.unknown()).optional().describe("The setup function's second argument."),
    owners: z.array(loginSchema).max(20).optional().describe("The GitHub logins that may change this entry."),
    parts: z
      .array(partSchema)
      .max(32)
      .optional()
      .describe("Folders of submissions/parts to mount as subfolders of this entry."),
    late: z
      .strictObject({ sender: loginSchema, by: timeSchema })
      .optional()
      .describe("Who hands this version in late, and by when. `cbp check-pr` gives the value."),
  })
  .meta({ title: "A cbp-harness entry" });

/** The content of `submission.json`. */
export type Submission = z.output<typeof submissionSchema>;

/** Problems are returned, not thrown: a bad manifest is one entry's fault. */
export function parseSubmission(content: Uint8Array | string): Parsed<Submission> {
  return parseJson(content, submissionSchema, { version: SUBMISSION_VERSION });
}
