import { isWallClock, lastInstantOf } from "../../../rules/time.js";

const MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"];
const CLOCK = /[T ,]+(?:at )?(\d\d?):(\d\d)(?::(\d\d)(?:\.\d+)?)?\s*([ap]m)?\s*(Z|UTC|[+-]\d\d:?\d\d)?$/i;

const twoDigits = (number: string | number): string => String(number).padStart(2, "0");

/** Only dates that cannot be misread: the year first, or the month in words. */
function parseDate(text: string): string | undefined {
  const numeric = /^(\d{4})[-/.](\d\d?)[-/.](\d\d?)$/.exec(text);
  if (numeric) return `${numeric[1]}-${twoDigits(numeric[2])}-${twoDigits(numeric[3])}`;
  const words = text.toLowerCase().split(/[\s,.-]+/);
  const month = MONTHS.findIndex((name) => words.some((word) => word.startsWith(name))) + 1;
  const [day, year] = [/^\d\d?$/, /^\d{4}$/].map((form) => words.find((word) => form.test(word)));
  return month && day && year ? `${year}-${twoDigits(month)}-${twoDigits(day)}` : undefined;
}

/** A time as course systems write it, in milliseconds. One that has no offset is read in `timeZone`. */
export function parseTime(text: string, timeZone = "UTC"): number | undefined {
  const clock = CLOCK.exec(text.trim().slice(0, 100));
  if (!clock) return undefined;
  const [, hours, minutes, seconds = "00", half, offset] = clock;
  const hour = half ? (Number(hours) % 12) + (half.toLowerCase() === "pm" ? 12 : 0) : hours;
  const shown = `${parseDate(clock.input.slice(0, clock.index))}T${twoDigits(hour)}:${minutes}:${seconds}`;
  if (!isWallClock(shown)) return undefined;
  if (!offset) return lastInstantOf(shown, timeZone);
  return Date.parse(shown + (/^[+-]/.test(offset) ? offset.replace(/:?(\d\d)$/, ":$1") : "Z")) || undefined;
}
