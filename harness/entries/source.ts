import type { Finding } from "../support/findings.js";

/** An entry's code, already read into memory: the sandbox never sees the file system. */
export interface EntrySource {
  /** Text by path relative to the entry's folder, with forward slashes and LF line ends. */
  files: ReadonlyMap<string, string>;
  /** The file whose default export is the predictor. */
  main: string;
  params: Readonly<Record<string, unknown>>;
}

/** Whether the warning's line ends in a comment such as `// cbp-ignore wrapping-counter` that names its code. */
export function isSilenced({ files }: EntrySource, { file, line, code }: Finding): boolean {
  const text = files.get(file)?.split("\n")[line - 1] ?? "";
  const comment = text.search(/\/[/*]/);
  const start = comment < 0 ? -1 : text.indexOf("cbp-ignore", comment);
  return (
    start >= 0 &&
    text
      .slice(start)
      .split(/[^a-z-]+/)
      .includes(code)
  );
}
