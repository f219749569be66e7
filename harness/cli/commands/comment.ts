import type { Command } from "commander";
import { type CommentOutcome, postComment } from "../../competition/github/comment.js";
import { loadCompetition } from "../../rules/index.js";
import { print } from "../output/print.js";

const SAID: Record<CommentOutcome, string> = {
  created: "Posted the comment.",
  updated: "Updated the comment.",
  unchanged: "The comment is up to date.",
  "not an entry": "This pull request is not an entry, so it gets no comment.",
  superseded: "No open pull request to the default branch is at this commit, so there is nothing to post.",
};

export function define(command: Command): void {
  command
    .description("In Actions, after the check: post its report as the pull request's one comment")
    .argument("<report>", "the file that `cbp check-pr --report` wrote; it is not trusted, and may be missing")
    .action(async (report: string) => print(SAID[await postComment(process.env, loadCompetition().rules, report)]));
}
