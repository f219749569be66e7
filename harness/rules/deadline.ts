import type { Rules } from "./schema.js";
import { daysAfter, lastInstantOf, wallClock } from "./time.js";

export type Deadline = NonNullable<Rules["deadline"]>;

/** GitHub ignores the case of logins. */
export function sameLogin(a: string, b: string): boolean {
  return a.toLowerCase() === b.toLowerCase();
}

/** The deadline that holds for one author. An extension never shortens it. */
export function deadlineFor(deadline: Deadline, login: string | undefined): Deadline {
  const granted = Object.entries(deadline.extensions).filter(([to]) => login !== undefined && sameLogin(to, login));
  return latest(deadline, granted);
}

/** The last moment at which work is on time: the deadline, and its grace period. */
export function endOfGrace({ at, timeZone, graceMinutes = 0 }: Deadline): number {
  return lastInstantOf(at, timeZone) + graceMinutes * 60_000;
}

/** The last minute in which work for this deadline is accepted at all. */
export function lastCallOf(deadline: Deadline): Deadline {
  const { at, timeZone, graceMinutes, latePenalty } = deadline;
  const lastDay = latePenalty ? daysAfter(at, latePenalty.days) : at;
  const graceLastsLonger = graceMinutes && endOfGrace(deadline) > lastInstantOf(lastDay, timeZone);
  const end = graceLastsLonger ? wallClock(endOfGrace(deadline), timeZone).slice(0, at.length) : lastDay;
  return { at: end, timeZone, extensions: {} };
}

/** When the last extension has run out too, with its grace period and late days. */
export function closeOf(deadline: Deadline): Deadline {
  return lastCallOf(latest(deadline, Object.entries(deadline.extensions)));
}

function latest(deadline: Deadline, extensions: [login: string, at: string][]): Deadline {
  const end = (at: string): number => lastInstantOf(at, deadline.timeZone);
  return { ...deadline, at: extensions.reduce((best, [, at]) => (end(at) > end(best) ? at : best), deadline.at) };
}

export function isPast(deadline: Deadline, now: number): boolean {
  return now > endOfGrace(deadline);
}

/** Such as `2027-03-01 23:59 (America/Los_Angeles)`. */
export function describeDeadline({ at, timeZone }: Deadline): string {
  return `${at.replace("T", " ")} (${timeZone})`;
}
