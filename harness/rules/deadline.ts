import type { Rules } from "./schema.js";
import { lastInstantOf } from "./time.js";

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

/** When the last extension has run out too. */
export function closeOf(deadline: Deadline): Deadline {
  return latest(deadline, Object.entries(deadline.extensions));
}

function latest(deadline: Deadline, extensions: [login: string, at: string][]): Deadline {
  const end = (at: string): number => lastInstantOf(at, deadline.timeZone);
  return { ...deadline, at: extensions.reduce((best, [, at]) => (end(at) > end(best) ? at : best), deadline.at) };
}

export function isPast(deadline: Deadline, now: number): boolean {
  return now > lastInstantOf(deadline.at, deadline.timeZone);
}

/** Such as `2027-03-01 23:59 (America/Los_Angeles)`. */
export function describeDeadline({ at, timeZone }: Deadline): string {
  return `${at.replace("T", " ")} (${timeZone})`;
}
