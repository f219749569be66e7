import type { FindingCode } from "../../../support/findings.js";

/** An error that carries its finding code out of setup. */
export class SetupError extends Error {
  readonly code: FindingCode;

  constructor(code: FindingCode, message: string) {
    super(message);
    this.code = code;
  }
}

export function refuseDeclaration(message: string): never {
  throw new SetupError("bad-declaration", message);
}

/** Short, so that the fix which follows it is never cut off. */
function shown(value: unknown): string {
  if (typeof value === "string") return `the text "${value.slice(0, 40)}"`;
  if (typeof value === "function") return "a function";
  if (typeof value !== "object" || value === null) return String(value);
  return "length" in value ? "a list" : "an object";
}

export function checkedNumber(what: string, value: unknown, least: number, most: number): number {
  if (typeof value === "number" && Number.isInteger(value) && value >= least && value <= most) return value + 0;
  return refuseDeclaration(`${what} is ${shown(value)}. Make it a whole number from ${least} to ${most}.`);
}
