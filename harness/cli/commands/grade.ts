import { type Command, Option } from "commander";
import { gradebookCsv } from "../../competition/grade/gradebook.js";
import {
  checkGrading,
  gradeClass,
  gradeForGradescope,
  gradingOf,
  openGradedSet,
} from "../../competition/grade/index.js";
import {
  collectedSubmissions,
  mergedSubmissions,
  readUpload,
  requireFolder,
} from "../../competition/grade/submissions.js";
import { formatJson } from "../../competition/scaffold/write-files.js";
import { type Competition, loadCompetition } from "../../rules/index.js";
import { writeAtomically } from "../../support/atomic-write.js";
import { InputError } from "../../support/errors.js";
import { plural } from "../../support/numbers.js";
import { plainText } from "../../support/terminal.js";
import type { TraceSet } from "../../traces/trace.js";
import { addTraceOptions, type TraceFlags } from "../options.js";
import { print } from "../output/print.js";
import { interruption, openTraces, resolveOptions, runOptions, withProgress } from "../running.js";

interface Flags extends TraceFlags {
  out?: string;
  gradescope?: string;
  autograder?: string;
}

function gradedSet(flags: Flags, competition: Competition, signal: AbortSignal): Promise<TraceSet> {
  if (flags.traces) return openTraces(flags, competition, signal);
  return withProgress((progress) => openGradedSet(competition, resolveOptions(flags, progress, signal)));
}

async function writeArchive(path: string, flags: Flags, competition: Competition): Promise<void> {
  const { writeAutograder } = await import("../../competition/grade/autograder.js");
  await writeAutograder(competition, await gradedSet(flags, competition, interruption()), path);
  print(plainText(`Wrote ${path}. Upload it as the assignment's autograder; it holds the traces in the clear.`));
}

async function gradeUpload(folder: string, results: string, flags: Flags, competition: Competition): Promise<void> {
  const upload = readUpload("student", requireFolder(folder), competition);
  const signal = interruption();
  const set = await gradedSet(flags, competition, signal);
  const graded = await withProgress((progress) =>
    gradeForGradescope(upload, { competition, set, run: runOptions(flags, competition, progress, signal) }),
  );
  writeAtomically(results, formatJson(graded));
  print(plainText(`Wrote ${results}.`));
}

async function writeGradebook(folder: string | undefined, flags: Flags, competition: Competition): Promise<void> {
  const uploads = folder === undefined ? mergedSubmissions(competition) : collectedSubmissions(folder, competition);
  if (!uploads.length) {
    throw new InputError(
      `${folder ?? "submissions/"} holds no student's entry. Name a folder with a folder or a .ts file for each student.`,
    );
  }
  const signal = interruption();
  const set = await gradedSet(flags, competition, signal);
  const grades = await withProgress((progress) =>
    gradeClass(uploads, { competition, set, run: runOptions(flags, competition, progress, signal) }),
  );
  const csv = gradebookCsv(grades, gradingOf(competition.rules));
  if (flags.out) writeAtomically(flags.out, csv);
  else process.stdout.write(csv);

  const unscored = grades.filter(({ attempt }) => !attempt.result?.ok).length;
  const lines = [
    `Graded ${plural(grades.length, "student")} on ${set.name}${flags.out ? ` into ${flags.out}` : ""}.`,
    ...(unscored ? [`${unscored} without a score; the "problem" column says why.`] : []),
    ...(competition.rules.grading ? [] : ['The rules have no "grading", so there are ranks but no points.']),
  ];
  process.stderr.write(`${plainText(lines.join(" "))}\n`);
}

function run(folder: string | undefined, flags: Flags): Promise<void> {
  const competition = loadCompetition();
  checkGrading(competition, flags.gradescope !== undefined || flags.autograder !== undefined);
  if (flags.autograder !== undefined) {
    if (folder !== undefined) throw new InputError("--autograder grades nobody, so it takes no folder.");
    return writeArchive(flags.autograder, flags, competition);
  }
  if (flags.gradescope === undefined) return writeGradebook(folder, flags, competition);
  if (folder === undefined) throw new InputError("--gradescope grades one submission. Name its folder.");
  return gradeUpload(folder, flags.gradescope, flags, competition);
}

export function define(command: Command): void {
  command
    .description("Grade by the rules, and print a gradebook as CSV")
    .argument(
      "[folder]",
      "submissions collected elsewhere, one folder or file for each student (default: the merged entries)",
    )
    .option("-o, --out <file>", "write the gradebook to a file")
    .addOption(
      new Option("--gradescope <file>", "grade the folder as one submission, into Gradescope's results.json").conflicts(
        "out",
      ),
    )
    .addOption(
      new Option("--autograder <zip>", "write the autograder to upload to Gradescope").conflicts(["out", "gradescope"]),
    );
  addTraceOptions(command).action(run);
}
