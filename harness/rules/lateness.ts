// How late work is, and what that costs. The pull request's check and the gradebook both ask here.

import { type Deadline, deadlineFor, isPast } from "./deadline.js";
import type { Rules } from "./schema.js";
import type { Submission } from "./submission.js";
import { daysAfter, daysBetween, lastInstantOf, wallClock } from "./time.js";

export interface Lateness {
  /** Days after the deadline, counting one that has begun. 0 is on time. */
  days: number;
  /** The share of its points that the work loses, from 0 to 100. */
  percent: number;
}

export const ON_TIME: Lateness = { days: 0, percent: 0 };

function daysLate(deadline: Deadline, time: number): number {
  if (!isPast(deadline, time)) return 0;
  const { at, timeZone } = deadline;
  const days = daysBetween(at, wallClock(time, timeZone));
  return time > lastInstantOf(daysAfter(at, days), timeZone) ? days + 1 : days;
}

/** Without a penalty in the rules, what to do about late work is left to the instructor. */
export function latenessOfDays({ deadline }: Rules, days: number): Lateness {
  const penalty = deadline?.latePenalty;
  if (!penalty) return { days, percent: 0 };
  const percent = days > penalty.days ? 100 : Number((days * penalty.percentPerDay).toFixed(6));
  return { days, percent: Math.min(100, percent) };
}

/** For work sent at `time` by `senders`, who are logins or students' ids. The longest of their extensions holds. */
export function latenessAt(rules: Rules, senders: readonly string[], time: number): Lateness {
  const { deadline } = rules;
  if (!deadline) return ON_TIME;
  const days = [undefined, ...senders].map((sender) => daysLate(deadlineFor(deadline, sender), time));
  return latenessOfDays(rules, Math.min(...days));
}

/**
 * Git does not keep the time of a push, and anybody can set a commit's date. So a late entry declares its lateness in
 * its manifest, and the check holds that against GitHub's clock. An extension that is granted later still applies.
 */
export function declaredLateness(rules: Rules, { late }: Pick<Submission, "late">): Lateness {
  if (!late || !rules.deadline) return ON_TIME;
  return latenessAt(rules, [late.sender], lastInstantOf(late.by, rules.deadline.timeZone));
}
