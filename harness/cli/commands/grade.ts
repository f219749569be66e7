import { type Command, Option } from "commander";
import { readGradescopeUpload } from "../../competition/grade/downloads/gradescope-upload.js";
import {
  checkGrading,
  collectClass,
  gradeClass,
  gradeForGradescope,
  openGradedSet,
} from "../../competition/grade/index.js";
import { writeFeedback } from "../../competition/grade/reports/feedback.js";
import { gradebookCsv } from "../../competition/grade/reports/gradebook-csv.js";
import { IMPORTERS, type Importer, importFile, importWarnings } from "../../competition/grade/reports/import-files.js";
import { formatJson } from "../../competition/scaffold/write-files.js";
import { type Competition, loadCompetition } from "../../rules/index.js";
import { writeAtomically } from "../../support/atomic-write.js";
import { InputError } from "../../support/errors.js";
import { plural } from "../../support/numbers.js";
import { plainText } from "../../support/terminal.js";
import type { TraceSet } from "../../traces/trace.js";
import { addTraceOptions, type TraceFlags } from "../options.js";
import { print, say } from "../output/print.js";
import { interruption, openTraces, resolveOptions, runOptions, withProgress } from "../running.js";

interface Flags extends TraceFlags {
  out?: string;
  for?: Importer;
  assignment?: string;
  feedback?: string;
  roster?: string;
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
  const upload = await readGradescopeUpload(folder, competition);
  const signal = interruption();
  const set = await gradedSet(flags, competition, signal);
  const graded = await withProgress((progress) =>
    gradeForGradescope(upload, { competition, set, run: runOptions(flags, competition, progress, signal) }),
  );
  writeAtomically(results, formatJson(graded));
  print(plainText(`Wrote ${results}.`));
}

async function writeGradebook(download: string | undefined, flags: Flags, competition: Competition): Promise<void> {
  const intake = await collectClass(competition, download, flags.roster);
  const warnings = [...intake.warnings, ...(flags.for ? importWarnings(flags.for, intake) : [])];
  const signal = interruption();
  const set = await gradedSet(flags, competition, signal);
  const gradebook = await withProgress((progress) =>
    gradeClass(intake.uploads, { competition, set, run: runOptions(flags, competition, progress, signal) }),
  );
  const csv = flags.for ? importFile(flags.for, gradebook, intake.system, flags.assignment) : gradebookCsv(gradebook);
  if (flags.out) writeAtomically(flags.out, csv);
  else process.stdout.write(csv);
  if (flags.feedback) writeFeedback(flags.feedback, gradebook);

  const { grades } = gradebook;
  const unscored = grades.filter(({ attempt }) => !attempt.result?.ok).length;
  const alike = grades.filter(({ copies }) => copies?.similarTo.length).length;
  const column = (name: string): string => `the "${name}" column${flags.for ? ", written without --for," : ""}`;
  const lines = [
    `Graded ${plural(grades.length, "student")} on ${set.name}${flags.out ? ` into ${flags.out}` : ""}.`,
    ...(unscored ? [`${unscored} without a score; ${column("problem")} says why.`] : []),
    ...(alike ? [`${alike} with code that is nearly the same as another's; ${column("similar_to")} says whose.`] : []),
    ...(flags.feedback ? [`Their reports are in ${flags.feedback}.`] : []),
    ...(competition.rules.grading ? [] : ['The rules have no "grading", so there are ranks but no points.']),
    ...warnings.map((warning) => `warning: ${warning}`),
  ];
  say(lines.map(plainText).join("\n"));
}

function run(folder: string | undefined, flags: Flags): Promise<void> {
  const competition = loadCompetition();
  checkGrading(competition, (flags.gradescope ?? flags.autograder ?? flags.for) !== undefined);
  if (flags.assignment !== undefined && flags.for !== "canvas")
    throw new InputError("--assignment is for Canvas. Add --for canvas.");
  if (flags.autograder !== undefined) {
    if (folder !== undefined) throw new InputError("--autograder grades nobody, so it takes no folder.");
    return writeArchive(flags.autograder, flags, competition);
  }
  if (flags.gradescope === undefined) return writeGradebook(folder, flags, competition);
  if (folder === undefined) throw new InputError("--gradescope grades one submission. Name its folder.");
  return gradeUpload(folder, flags.gradescope, flags, competition);
}

export function define(command: Command): void {
  const gradebookFlags = ["out", "for", "assignment", "feedback", "roster"];
  command
    .description("Grade by the rules, and print a gradebook as CSV")
    .argument(
      "[download]",
      "a folder or zip from Canvas, Moodle or Gradescope, or with one item for each student (default: the merged entries)",
    )
    .option("-o, --out <file>", "write the gradebook to a file")
    .addOption(new Option("--for <system>", "write the file that this system imports instead").choices(IMPORTERS))
    .option("--assignment <name>", "the assignment's name in Canvas (default: the title in the rules)")
    .option("--feedback <folder>", "also write each student's own report there")
    .option("--roster <csv>", "the class's students, with their ids and the times when their work came")
    .addOption(
      new Option("--gradescope <file>", "grade the folder as one submission, into Gradescope's results.json").conflicts(
        gradebookFlags,
      ),
    )
    .addOption(
      new Option("--autograder <zip>", "write the autograder to upload to Gradescope").conflicts([
        ...gradebookFlags,
        "gradescope",
      ]),
    );
  addTraceOptions(command).action(run);
}
