const WALL_CLOCK = /^(\d{4})-(\d\d)-(\d\d)[T ](\d\d):(\d\d)(?::(\d\d))?$/;
const DAY = 86_400_000;

export function isTimeZone(timeZone: string): boolean {
  try {
    new Intl.DateTimeFormat("en-US", { timeZone });
    // Abbreviations such as EST are accepted by Intl but know no summer time.
    return timeZone === "UTC" || timeZone.includes("/");
  } catch {
    return false;
  }
}

/** What clocks in `timeZone` show at `instant`, as `2027-03-01 23:59:00`. */
export function wallClock(instant: number, timeZone: string): string {
  return new Date(instant).toLocaleString("sv-SE", { timeZone });
}

const asIfUtc = (time: string): number => Date.parse(`${time.replace(" ", "T")}Z`);

export function isWallClock(time: string): boolean {
  if (!WALL_CLOCK.test(time) || Number.isNaN(asIfUtc(time))) return false;
  return new Date(asIfUtc(time)).toISOString().startsWith(time.replace(" ", "T"));
}

/**
 * The last millisecond at which clocks in `timeZone` show `time`, so that 23:59 includes that whole minute.
 * Where summer time repeats or skips it, the later reading holds.
 */
export function lastInstantOf(time: string, timeZone: string): number {
  const shown = asIfUtc(time);
  const readings = [shown - DAY, shown + DAY].map((near) => shown - (asIfUtc(wallClock(near, timeZone)) - near));
  const exact = readings.filter((instant) => asIfUtc(wallClock(instant, timeZone)) === shown);
  const hasSeconds = WALL_CLOCK.exec(time)?.[6] !== undefined;
  return Math.max(...(exact.length ? exact : readings)) + (hasSeconds ? 999 : 59_999);
}

/** The same time of day, `days` later. Counted on the calendar, so that summer time cannot shift it. */
export function daysAfter(time: string, days: number): string {
  const date = new Date(asIfUtc(time) + days * DAY).toISOString().slice(0, 10);
  return `${date} ${time.slice(11)}`;
}

/** Calendar days from one wall-clock time's date to another's. */
export function daysBetween(from: string, to: string): number {
  return (Date.parse(to.slice(0, 10)) - Date.parse(from.slice(0, 10))) / DAY;
}
