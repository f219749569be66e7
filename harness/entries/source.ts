/** An entry's code, already read into memory: the sandbox never sees the file system. */
export interface EntrySource {
  /** Text by path relative to the entry's folder, with forward slashes and LF line ends. */
  files: ReadonlyMap<string, string>;
  /** The file whose default export is the predictor. */
  main: string;
  params: Readonly<Record<string, unknown>>;
}
