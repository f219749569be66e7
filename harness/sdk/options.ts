/** Ends setup unless an option is a whole number in range, naming the option as the author wrote it. */
export function requireWhole(owner: string, option: string, value: unknown, least: number, most = Infinity): void {
  if (typeof value === "number" && Number.isInteger(value) && value >= least && value <= most) return;
  const range = most === Infinity ? `of ${least} or more` : `from ${least} to ${most}`;
  throw new RangeError(`${owner}: ${option} must be a whole number ${range}, not ${show(value)}.`);
}

/** A value for a message, in which the text "8" can be told from the number 8. */
export function show(value: unknown): string {
  return typeof value === "string" || typeof value === "object" ? JSON.stringify(value) : String(value);
}
