/** Ends setup unless an option is a whole number in range, naming the option as the author wrote it. */
export function requireWhole(owner: string, option: string, value: number, least: number, most = Infinity): void {
  if (Number.isInteger(value) && value >= least && value <= most) return;
  const range = most === Infinity ? `of ${least} or more` : `from ${least} to ${most}`;
  const given = typeof value === "string" ? `"${value}"` : String(value);
  throw new RangeError(`${owner}: ${option} must be a whole number ${range}, not ${given}.`);
}
