import { deadlineFor, describeDeadline, isPast, lastCallOf } from "../../rules/deadline.js";
import type { Rules } from "../../rules/index.js";
import { declaredLateness, latenessAt } from "../../rules/lateness.js";
import type { Submission } from "../../rules/submission.js";
import { daysAfter, wallClock } from "../../rules/time.js";
import type { Finding } from "../../support/findings.js";
import { plural } from "../../support/numbers.js";
import type { Author } from "./author.js";
import { atManifest } from "./scope.js";

export interface Sending {
  author: Author | undefined;
  /** When the pull request was sent, in milliseconds. Never a commit's date, which its author chooses. */
  time: number;
}

/** Whether it came after the deadline, its grace period and the days for which late work is accepted. */
export function closedFindings(id: string, rules: Rules, { author, time }: Sending): Finding[] {
  const deadline = rules.deadline && deadlineFor(rules.deadline, author?.login);
  if (!deadline || !isPast(lastCallOf(deadline), time)) return [];
  const lastCall = lastCallOf(deadline).at;
  const accepted = lastCall === deadline.at ? "" : `, late work was accepted until ${lastCall}`;
  const times = `The deadline was ${describeDeadline(deadline)}${accepted}, and this came at ${wallClock(time, deadline.timeZone)}.`;
  return atManifest(id, "late", `${times} Ask the maintainers for an extension.`);
}

/** Whether the manifest, from which the grade takes its penalty, says that it is as late as it is. */
export function undeclaredLateFindings(
  id: string,
  manifest: Submission,
  rules: Rules,
  { author, time }: Sending,
): Finding[] {
  if (!rules.deadline?.latePenalty || closedFindings(id, rules, { author, time }).length) return [];
  const { days, percent } = latenessAt(rules, author ? [author.login] : [], time);
  if (declaredLateness(rules, manifest).days >= days) return [];
  const by = daysAfter(deadlineFor(rules.deadline, author?.login).at, days);
  const line = `"late": { "sender": "${author?.login ?? "my-login"}", "by": "${by}" }`;
  const fix = `To hand it in all the same, put \`${line}\` in submission.json, and push by that time.`;
  return atManifest(
    id,
    "late-undeclared",
    `This is ${plural(days, "day")} late, which takes off ${percent}% of its points. ${fix}`,
  );
}
