/** An entry's code, already read into memory: the sandbox never sees the file system. */
export interface EntrySource {
  /** Text by path relative to the entry's folder, with forward slashes and LF line ends. */
  files: ReadonlyMap<string, string>;
  /** The file whose default export is the predictor. */
  main: string;
  params: Readonly<Record<string, unknown>>;
}

/** What one entry may use, from the competition's rules. */
export interface Limits {
  /** Of the source files that the predictor imports. */
  sourceBytes: number;
  setupSeconds: number;
  setupMegabytes: number;
  declarations: number;
  /** The host memory that declared state may fill. */
  stateMegabytes: number;
  /** Constants that the hooks read are free up to here, and count as storage beyond. */
  romAllowanceBits: number;
}
