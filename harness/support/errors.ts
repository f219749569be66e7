import type { Finding } from "./findings.js";

/** Bad usage or input. The message names the cause and the fix; the command prints it and exits with 2. */
export class InputError extends Error {
  override readonly name = "InputError";
}

/** An entry cannot be loaded, compiled or run. It fails alone; the command exits with 1. */
export class EntryError extends Error {
  override readonly name = "EntryError";
  readonly finding: Finding;

  constructor(finding: Finding) {
    super(finding.message);
    this.finding = finding;
  }
}
