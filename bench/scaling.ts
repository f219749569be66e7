import { availableParallelism } from "node:os";
import { join } from "node:path";
import { readBlocks, type Trace, TraceWriter } from "../harness/traces/index.js";
import { replay } from "../harness/traces/store/writer.js";
import { copyEntry } from "./inputs.js";
import type { Usage } from "./runner.js";
import type { Context, Row } from "./section.js";

function writeRepeated(trace: Trace, times: number, path: string): string {
  const writer = new TraceWriter(path);
  for (let i = 0; i < times; i++) for (const block of readBlocks(trace)) replay(block, writer);
  writer.finish({ instructions: trace.instructions && trace.instructions * times });
  return path;
}

function* tenfold(what: string, small: Usage, large: Usage): Iterable<Row> {
  yield {
    label: `ten times the ${what}: CPU`,
    value: large.cpuSeconds / small.cpuSeconds,
    unit: "×",
    note: `${large.cpuSeconds.toFixed(2)} against ${small.cpuSeconds.toFixed(2)} s`,
  };
  yield {
    label: `ten times the ${what}: largest process`,
    value: large.megabytes / small.megabytes,
    unit: "×",
    note: `${large.megabytes.toFixed(0)} against ${small.megabytes.toFixed(0)} MB`,
  };
}

export async function* scaling({ spec, sample, quick, rounds, scratch, runner }: Context): AsyncIterable<Row> {
  const run = (entries: string[], traces: string, jobs: number): string[] => {
    return ["run", ...entries, "--traces", traces, "--jobs", String(jobs), "--no-cache"];
  };

  const field = quick ? ["cbp1.5"] : ["tage-sc-l-256k", "tage-sc-l-32k"];
  const [one, two] = await runner.best(rounds, [run(field, spec, 1), run(field, spec, 2)]);
  yield {
    label: "--jobs 2 against --jobs 1: speed",
    value: one.wallSeconds / two.wallSeconds,
    unit: "×",
    note: `${two.wallSeconds.toFixed(2)} against ${one.wallSeconds.toFixed(2)} s on ${availableParallelism()} cores; ${field.join(" and ")}`,
  };

  // The short trace is long enough that start-up does not hide how the simulation grows.
  const base = quick ? 1 : 10;
  const files = [base, 10 * base].map((times) => writeRepeated(sample[0], times, join(scratch, `x${times}.cbpt`)));
  const cache = join(scratch, "scaling");
  await runner.once(["traces", "info", ...files], { cache });
  const byLength = files.map((file) => run(["cbp1.5"], file, 1));
  const [short, long] = await runner.best(rounds, byLength, { cache });
  yield* tenfold("trace length", short, long);

  const few = quick ? 1 : 4;
  const copies = Array.from({ length: 10 * few }, (_, i) => copyEntry(join(scratch, "copies"), i));
  const byCount = [copies.slice(0, few), copies].map((entries) => run(entries, files[0], 1));
  const [small, large] = await runner.best(rounds, byCount, { cache });
  yield* tenfold("entries", small, large);
}
