import { appendFileSync, readFileSync } from "node:fs";
import { z } from "zod";
import { InputError } from "../../support/errors.js";
import { oneLine } from "../../support/escape.js";
import type { Author } from "../pull-request/author.js";
import { reportInMarkdown } from "../pull-request/markdown.js";
import type { CheckReport, ReportedFinding } from "../pull-request/report.js";

export type ProcessVariables = Readonly<Record<string, string | undefined>>;

export const commitSchema = z.string().regex(/^[\da-f]{40,64}$/);

export function requiredVariable(env: ProcessVariables, name: string): string {
  const value = env[name];
  if (value) return value;
  throw new InputError(`${name} is not set. This runs in GitHub Actions; see the workflows in .github/.`);
}

/** The payload of the event that started this run, which must be a `name` event. */
export function readEvent<T>(env: ProcessVariables, name: string, schema: z.ZodType<T>): T {
  const path = requiredVariable(env, "GITHUB_EVENT_PATH");
  try {
    return schema.parse(JSON.parse(readFileSync(path, "utf8")));
  } catch {
    throw new InputError(`${path} does not hold a ${name} event. Start this from a workflow with \`on: ${name}\`.`);
  }
}

const pullRequestEvent = z.object({
  pull_request: z.object({
    user: z.object({ login: z.string() }),
    author_association: z.string().optional(),
    updated_at: z.iso.datetime(),
    head: z.object({ sha: commitSchema }),
  }),
});

/**
 * Who sent what, and when. The time is GitHub's own, as of the event: unlike a commit's date it cannot be forged, and
 * unlike the runner's clock it does not move while a run waits for approval or when it is run again.
 */
export function pullRequestFacts(env: ProcessVariables): { head: string; author: Author; time: number } {
  const { pull_request: pull } = readEvent(env, "pull_request", pullRequestEvent);
  const author = { login: pull.user.login, role: pull.author_association };
  return { head: pull.head.sha, author, time: Date.parse(pull.updated_at) };
}

const asData = (text: string): string => text.replaceAll("%", "%25").split("\n").map(oneLine).join("%0A");
const asProperty = (text: string): string => asData(text).replaceAll(":", "%3A").replaceAll(",", "%2C");

/** The workflow command that marks a finding's line in the pull request's diff. */
export function annotation(
  { code, message, file, line, frame }: ReportedFinding,
  level: "error" | "warning" = "error",
): string {
  const place = file ? `file=${asProperty(file)},line=${Math.max(1, line)},` : "";
  const text = level === "warning" && frame ? `${message}\n${frame.trimEnd()}` : message;
  return `::${level} ${place}title=${asProperty(code)}::${asData(text)}`;
}

export function writeJobSummary(env: ProcessVariables, report: CheckReport): void {
  if (env.GITHUB_STEP_SUMMARY) appendFileSync(env.GITHUB_STEP_SUMMARY, reportInMarkdown(report));
}
