/** Bad usage or input. The message names the cause and the mend; the command prints it and exits with 2. */
export class InputError extends Error {
  override readonly name = "InputError";
}

/** One reason why an entry is refused or failed. */
export interface Finding {
  /** Stable and machine-readable, such as `undeclared-state`. */
  code: string;
  /** The cause, then the mend. May hold the entrant's text, so escape it for wherever it is shown. */
  message: string;
  /** Relative to the entry's folder, with forward slashes. */
  file: string;
  line: number;
  column?: number;
  /** The source lines around the fault, with a marker. */
  frame?: string;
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
