import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { plural } from "../harness/support/numbers.js";
import { packageRoot } from "../harness/support/paths.js";
import { readBlocks, type Trace, TraceWriter } from "../harness/traces/index.js";
import { replay } from "../harness/traces/store/writer.js";
import { copyEntry } from "./inputs.js";
import type { Context, Row } from "./section.js";

/** A board's cost depends on how many traces there are, not on their length, so short ones do to fill it. */
const BRANCHES = 2000;

function writeExcerpt(trace: Trace, path: string): void {
  const [{ records, ids }] = readBlocks(trace);
  const writer = new TraceWriter(path);
  replay({ records, ids: ids.subarray(-BRANCHES) }, writer);
  writer.finish({ instructions: 6 * BRANCHES });
}

function makeCompetition(root: string, traces: Trace[]): void {
  const rules = JSON.parse(readFileSync(join(packageRoot, "rules/competition.json"), "utf8"));
  mkdirSync(join(root, "rules"), { recursive: true });
  writeFileSync(join(root, "rules/competition.json"), JSON.stringify({ ...rules, sets: { public: "excerpts" } }));
  for (const trace of traces) writeExcerpt(trace, join(root, "excerpts", `${trace.name}.cbpt`));
}

/** What `cbp leaderboard` says that it simulated: entries' ids, or "nothing". */
function simulatedIn(stderr: string): string {
  const said = /: simulated (.*)\.$/m.exec(stderr);
  if (!said) throw new Error(`cbp leaderboard did not say what it simulated:\n${stderr}`);
  return said[1];
}

export async function* board({ set, sample, quick, rounds, scratch, runner }: Context): AsyncIterable<Row> {
  const [entrants, traces] = quick ? [10, sample.slice(0, 1)] : [300, set.traces];
  const cwd = join(scratch, "competition");
  makeCompetition(cwd, traces);
  const enter = (number: number): string =>
    copyEntry(join(cwd, "submissions"), number, { history: 1 + (number % 20), indexBits: 1 + (number % 15) });
  for (let number = 0; number < entrants; number++) enter(number);
  await runner.once(["leaderboard"], { cwd, cache: join(scratch, "board") });

  // With an empty cache, as on a CI runner, only the stored results can spare a simulation.
  const [rebuilt] = await runner.best(rounds, [["leaderboard"]], { cwd, cache: "empty" });
  yield {
    label: `board of ${entrants} entries from stored results: wall`,
    value: rebuilt.wallSeconds,
    unit: "s",
    note: `and the bundled ones; ${plural(traces.length, "trace")}; simulated ${simulatedIn(rebuilt.stderr)}`,
  };

  enter(entrants);
  const added = await runner.once(["leaderboard"], { cwd, cache: "empty" });
  const simulated = simulatedIn(added.stderr);
  if (!simulated.includes(`entry-${entrants}`)) throw new Error(`Adding entry-${entrants} simulated ${simulated}.`);
  yield {
    label: "entries simulated when one is added",
    value: simulated.split(", ").length,
    unit: "",
    note: `${simulated}, in ${added.wallSeconds.toFixed(2)} s`,
  };
}
