import { appendFileSync, cpSync, mkdirSync, readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { parse } from "csv-parse/sync";
import { unzipSync, zipSync } from "fflate";
import { writeNewFiles } from "../harness/competition/scaffold/write-files.js";
import { type Entry, findEntries, loadCompetition } from "../harness/index.js";
import { packageRoot } from "../harness/support/paths.js";
import { runUnderCap } from "./memory-cap.js";
import type { Context, Row } from "./section.js";

/** What each twenty students hand in. */
const DESIGNS = Object.entries({
  gshare: 4,
  tournament: 3,
  "two-level": 2,
  perceptron: 2,
  "hashed-perceptron": 2,
  "cbp1.5": 3,
  tage: 3,
  "tage-sc-l-64k": 1,
}).flatMap(([id, students]) => Array<string>(students).fill(id));

const RULES = {
  title: "Benchmark",
  tracks: { "256k": { bits: 262_144, allowance: 1024 } },
  sets: { public: "starter" },
  grading: { valid: 50, beat: [{ baseline: "gshare", points: 50 }] },
};
const GRADESCOPE_BYTES = 768e6;

/** A comment makes each source its own, so that no student shares an audit or a count with another. */
function canvasFiles({ source }: Entry, student: number): [name: string, content: Uint8Array][] {
  const prefix = `student${student}${student % 17 === 0 ? "_LATE" : ""}_${50_000 + student}_${900_000 + student}`;
  const files = [...source.files].map(([name, text]) => [name, Buffer.from(`${text}// ${student}\n`)] as const);
  if (files.length === 1) return [[`${prefix}_predictor-1.ts`, files[0][1]]];
  return [[`${prefix}_lab.zip`, zipSync(Object.fromEntries(files))]];
}

async function* wholeClass(cwd: string, { quick, runner }: Context): AsyncIterable<Row> {
  const students = quick ? DESIGNS.length : 300;
  const competition = loadCompetition(cwd);
  const designs = DESIGNS.map((id) => findEntries([id], competition)[0]);
  const files = Array.from({ length: students }, (_, i) => canvasFiles(designs[i % designs.length], i)).flat();
  writeNewFiles(cwd, { "submissions.zip": zipSync(Object.fromEntries(files)) });

  const usage = await runner.once(["grade", "submissions.zip", "--feedback", "feedback"], { cwd, cache: "empty" });
  const rows = parse<Record<string, string>>(usage.stdout, { columns: true });
  const right = rows.filter(({ status, student_id: id, similar_to: similar }) => {
    return status === "scored" && similar.split(", ").includes(DESIGNS[(Number(id) - 50_000) % DESIGNS.length]);
  });
  if (right.length !== students)
    throw new Error(`Only ${right.length} of ${students} were scored and named as copies.`);
  const label = `Canvas download of ${students} students`;
  yield { label: `${label}: wall`, value: usage.wallSeconds, unit: "s", note: "starter set, copies and feedback" };
  yield { label: `${label}: processor`, value: usage.cpuSeconds, unit: "s" };
}

async function autograder(cwd: string, { scratch, runner }: Context): Promise<Row> {
  const label = "autograder on tage-sc-l-64k: memory";
  if (process.platform !== "linux") return { label, unit: "MB", note: "needs Linux" };
  await runner.once(["grade", "--autograder", "autograder.zip"], { cwd });
  const base = join(scratch, "autograder");
  writeNewFiles(join(base, "source"), unzipSync(readFileSync(join(cwd, "autograder.zip"))));
  // Stands in for setup.sh, which would install the same files.
  mkdirSync(join(base, "source/node_modules"));
  symlinkSync(packageRoot, join(base, "source/node_modules/cbp-harness"));
  cpSync(join(packageRoot, "submissions/reference/tage-sc-l-64k"), join(base, "submission"), { recursive: true });
  // An edit, so that the bundled entry's stored counts cannot stand in for the simulation.
  appendFileSync(join(base, "submission/predictor.ts"), "// Handed in\n");

  const peak = await runUnderCap(join(base, "source/run_autograder"), { AUTOGRADER: base }, GRADESCOPE_BYTES);
  const { score } = JSON.parse(readFileSync(join(base, "results/results.json"), "utf8"));
  if (score !== 100) throw new Error(`The autograder gave tage-sc-l-64k ${score} of 100 points.`);
  return { label, value: peak / 1e6, unit: "MB", note: "all processes together, under a cap of 768 MB" };
}

export async function* grading(context: Context): AsyncIterable<Row> {
  const cwd = join(context.scratch, "course");
  writeNewFiles(cwd, { "rules/competition.json": JSON.stringify(RULES) });
  yield await autograder(cwd, context);
  yield* wholeClass(cwd, context);
}
