import { lstatSync, readFileSync } from "node:fs";
import { z } from "zod";
import type { Rules } from "../../rules/index.js";
import { parseJson } from "../../rules/read-json.js";
import { isMaintainer } from "../pull-request/author.js";
import { reportInMarkdown } from "../pull-request/markdown.js";
import { type CheckReport, REPORT_VERSION, reportSchema } from "../pull-request/report.js";
import { isContribution, outsideFindings, scopeOf } from "../pull-request/scope.js";
import { commitSchema, type ProcessVariables, readEvent } from "./actions.js";
import { connect, type GitHub } from "./api.js";

const MARKER = "<!-- cbp-harness check -->";
const BOT = "github-actions[bot]";
/** GitHub lists no more files than this in a comparison. */
const COMPARED_FILES = 300;
const MAX_REPORT_BYTES = 1_000_000;

const user = z.object({ login: z.string() });
const runEvent = z.object({
  repository: z.object({ default_branch: z.string() }),
  workflow_run: z.object({
    html_url: z.url(),
    head_sha: commitSchema,
    head_branch: z.string(),
    head_repository: z.object({ full_name: z.string(), owner: user }),
  }),
});
const pullSchema = z.object({
  number: z.int(),
  user,
  author_association: z.string().optional(),
  head: z.object({ sha: z.string(), repo: z.object({ full_name: z.string() }).nullable() }),
  base: z.object({ ref: z.string() }),
});
const comparison = z.object({
  files: z.array(z.object({ filename: z.string(), previous_filename: z.string().optional() })),
});
const commentSchema = z.object({ id: z.int(), user: user.nullable(), body: z.string().default("") });

type Pull = z.infer<typeof pullSchema>;

export type CommentOutcome = "created" | "updated" | "unchanged" | "not an entry" | "superseded";

/** The head's repository must match too: anybody can push a classmate's commit to a fork of their own. */
async function findPull(github: GitHub, event: z.infer<typeof runEvent>): Promise<Pull | undefined> {
  const { head_sha: commit, head_branch: branch, head_repository: fork } = event.workflow_run;
  const base = event.repository.default_branch;
  const pulls = await github.list("pulls", { state: "open", base, head: `${fork.owner.login}:${branch}` }, pullSchema);
  return pulls.find(
    (pull) => pull.head.sha === commit && pull.head.repo?.full_name === fork.full_name && pull.base.ref === base,
  );
}

function readReport(path: string, commit: string): CheckReport | undefined {
  const stats = lstatSync(path, { throwIfNoEntry: false });
  if (!stats?.isFile() || stats.size > MAX_REPORT_BYTES) return undefined;
  const parsed = parseJson(readFileSync(path), reportSchema);
  return parsed.ok && parsed.value.commit === commit ? parsed.value : undefined;
}

/**
 * A pull request can rewrite the workflow that checks it, and so forge its report. The report is believed only if
 * GitHub confirms that nothing outside the entrants' folders changed; otherwise the verdict is made here.
 */
async function verdict(github: GitHub, pull: Pull, rules: Rules, reportFile: string): Promise<CheckReport> {
  const commit = pull.head.sha;
  const own = (findings: CheckReport["findings"], notes: string[] = []): CheckReport => {
    const ok = findings.length === 0;
    return { version: REPORT_VERSION, ok, kind: ok ? "other" : "entry", commit, findings, warnings: [], notes };
  };
  const { files } = await github.get(`compare/${encodeURIComponent(pull.base.ref)}...${commit}`, comparison);
  const scope = scopeOf(files.flatMap((file) => [file.filename, file.previous_filename ?? file.filename]));
  const complete = files.length < COMPARED_FILES;
  if (complete && scope.outside.length === 0) {
    const message = "The check ended without a report. Read its log, then push again or ask a maintainer to rerun it.";
    return readReport(reportFile, commit) ?? own([{ code: "no-report", message, file: "", line: 1 }]);
  }
  const author = { login: pull.user.login, role: pull.author_association };
  if (isMaintainer(author, rules) || (complete && isContribution(scope, rules))) return own([]);
  const message = `This changes ${COMPARED_FILES} files or more. A pull request may change one entry's folder only.`;
  return own(complete ? outsideFindings(scope) : [{ code: "too-many-files", message, file: "", line: 1 }], [
    "A pull request that changes such files can forge its own check, so disregard a green mark on it.",
  ]);
}

/** Creates or rewrites the one comment on the pull request whose check has just ended. */
export async function postComment(env: ProcessVariables, rules: Rules, reportFile: string): Promise<CommentOutcome> {
  const event = readEvent(env, "workflow_run", runEvent);
  const github = connect(env);
  const pull = await findPull(github, event);
  if (!pull) return "superseded";
  const report = await verdict(github, pull, rules, reportFile);
  // A later push can keep the check from starting at all, and so leave this comment standing.
  const footer = `This holds only while that is the pull request's last commit. [The check's log](${event.workflow_run.html_url})`;
  const body = `${MARKER}\n${reportInMarkdown(report)}\n${footer}\n`;

  const comments = await github.list(`issues/${pull.number}/comments`, {}, commentSchema);
  const ours = comments.find((comment) => comment.user?.login === BOT && comment.body.startsWith(MARKER));
  if (ours) {
    if (ours.body.trim() === body.trim()) return "unchanged";
    await github.send("PATCH", `issues/comments/${ours.id}`, { body });
    return "updated";
  }
  if (report.ok && report.kind === "other") return "not an entry";
  await github.send("POST", `issues/${pull.number}/comments`, { body });
  return "created";
}
