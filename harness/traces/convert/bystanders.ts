/** What lies among the traces in a folder or an archive. Passing over a trace would change the set's score. */
import { basename, posix } from "node:path";
import type { Content } from "../formats/format.js";
import { isText, plainHead } from "../formats/text/encoding.js";
import { isSimulatorReport, resemblesTrace } from "../formats/text/look-alikes.js";
import { SimulatorOutputError } from "../formats/text/surroundings.js";
import { isNamedLikeTrace } from "./names.js";
import type { PassedOver, Source } from "./source.js";

type Verdict = Omit<PassedOver, "file">;

export const PROGRAM = "a program";
const SIMULATOR_OUTPUT = "a simulator's output";

/** Matched against the first bytes in hexadecimal. */
const SIGNATURES: [RegExp, string][] = [
  [/^(7f454c46|c[ef]faedfe|feedfac[ef]|cafebabe|0061736d|213c617263683e0a|4d5a(90|78|50)00)/, PROGRAM],
  [/^..0d0d0a/, PROGRAM],
  [/^(255044462d|d0cf11e0a1b1|89504e470d0a|ffd8ffe[01]|474946383[79]61|623056494d20)/, "a document"],
];

/** What the content is, if it starts with the signature of something other than a trace. */
export function knownOtherFile({ head }: Content): string | undefined {
  const start = head.toString("hex", 0, 8);
  return isText(head) && !start.startsWith("25504446")
    ? undefined
    : SIGNATURES.find(([magic]) => magic.test(start))?.[1];
}

const claimsToBeTrace = ({ label, path }: Source) => isNamedLikeTrace(basename(label ?? path));

/** Why a file in no known format can be passed over, or `undefined` if it must be an error. */
export function judgeUnrecognised(source: Source, { head, whole }: Content, compressed: boolean): Verdict | undefined {
  if (head.length > 0 && isText(head) && isSimulatorReport(head) && !resemblesTrace(head))
    return { reason: SIMULATOR_OUTPUT };
  if (claimsToBeTrace(source) || compressed) return undefined;
  if (head.length === 0) return /\.csv$/i.test(source.label ?? source.path) ? undefined : { reason: "empty" };
  if (/^#\s*instructions\s*:/i.test(plainHead(head.subarray(0, 64)).toString("latin1"))) return undefined;
  if (!isText(head)) return source.inArchive ? { reason: "it is in no known format", mayBeTrace: true } : undefined;
  if (source.likeOutput && isSimulatorReport(head)) return { reason: SIMULATOR_OUTPUT };
  if (resemblesTrace(head)) {
    const reason = "it looks like a trace, but no column holds outcomes such as 1, 0, T or N";
    return whole || source.inArchive || source.likeOutput ? { reason, mayBeTrace: true } : undefined;
  }
  return { reason: "text without branches" };
}

/** Why a text that seemed a trace, and then could not be read, can be passed over all the same. */
export function judgeUnreadable(source: Source, { head }: Content, problem: Error): Verdict | undefined {
  if (!isText(head) || /\.(trace|tra|trc)(\.\w+)?$/i.test(source.label ?? source.path)) return undefined;
  if (problem instanceof SimulatorOutputError) return { reason: SIMULATOR_OUTPUT };
  if (isSimulatorReport(head) && (source.likeOutput || !resemblesTrace(head))) return { reason: SIMULATOR_OUTPUT };
  if (!source.likeOutput) return undefined;
  return { reason: `it is named like a simulator's output, and ${problem.message}`, mayBeTrace: true };
}

const OUTPUT_WORD = /^(outputs?|expected|golden|solutions?|answers?|results?|predictions?|val|validation)$/;
/** Real traces have these in their names too. */
const WEAK_OUTPUT_WORD = /^(out|ref|reference|exp|ans|sol|res|pred|log)$/;
const STORAGE_WORD = /^(in|inputs?|traces?|trc|tra|txt|csv|dat|gz|bz2|xz|zst)$/;

const wordsOf = (name: string): string[] => name.toLowerCase().match(/[a-z]+|\d+/g) ?? [];
const isOutputWord = (word: string) => OUTPUT_WORD.test(word) || WEAK_OUTPUT_WORD.test(word);

const hasOutputWord = (path: string) => wordsOf(path).some(isOutputWord);

/** Whether a slash-separated path has an extension or a folder that outputs often have. */
export const isKeptLikeOutput = (path: string): boolean => path.toLowerCase().split(/[./]/).some(isOutputWord);

/** The paths that are named like a simulator's output: plainly, or as `a.out` is beside `a.trc`. */
export function namedLikeOutputs(paths: string[]): Set<string> {
  const subject = (path: string) =>
    wordsOf(posix.basename(path))
      .filter((word) => !isOutputWord(word) && !STORAGE_WORD.test(word))
      .join();
  const inputs = new Set(paths.filter((path) => !hasOutputWord(path)).map(subject));
  const isPlain = (path: string) => wordsOf(posix.basename(path)).some((word) => OUTPUT_WORD.test(word));
  return new Set(paths.filter((path) => isPlain(path) || (hasOutputWord(path) && inputs.has(subject(path)))));
}
