import { findEntries } from "../harness/entries/find.js";
import { loadCompetition } from "../harness/rules/index.js";
import { plural } from "../harness/support/numbers.js";
import { packageRoot } from "../harness/support/paths.js";
import { resolveTraces } from "../harness/traces/index.js";
import { writeOneBranch } from "./inputs.js";
import { traceFlags } from "./runner.js";
import type { Context, Row } from "./section.js";

/** Nanoseconds per conditional branch of the authors' own C++ on CBP-1. They vary by a third from run to run. */
const ORIGINAL_TIMES: Readonly<Record<string, number | undefined>> = {
  "cbp1.5": 28,
  "tage-sc-l-32k": 130,
  "tage-sc-l-256k": 230,
  gtl: 2900,
  "tage-sc-l-unlimited": 7800,
  "multi-potage-sc": 20000,
};

/** Each reference entry's time and memory, in `cbp run`. The time leaves out start-up and the audit. */
export async function* champions({ set, sample, quick, entries, scratch, runner }: Context): AsyncIterable<Row> {
  const oneBranch = writeOneBranch(scratch);
  await resolveTraces([oneBranch]);
  const all = findEntries(entries ?? [], loadCompetition(packageRoot));
  for (const { id, manifest } of entries ? all : all.filter((entry) => entry.kind === "reference")) {
    const slow = manifest.track === "unlimited";
    const few = slow && quick ? sample.slice(0, 1) : sample;
    const traces = slow || quick ? few : set.traces;
    const files = traces.map((trace) => trace.path);
    // The command would otherwise be timed checking files that it has not met under these names.
    await resolveTraces(files);
    const run = (paths: string[]) => runner.once(["run", id, ...traceFlags(paths), "--no-cache", "--jobs", "1"]);
    const startUp = await run([oneBranch]);
    const usage = await run(files);

    const conditional = traces.reduce((sum, trace) => sum + trace.conditional, 0);
    const seconds = usage.cpuSeconds - startUp.cpuSeconds;
    const original = ORIGINAL_TIMES[id];
    yield {
      label: `${id}: CPU per conditional branch`,
      value: seconds > startUp.cpuSeconds / 2 ? (seconds * 1e9) / conditional : undefined,
      unit: "ns",

      note: `${usage.cpuSeconds.toFixed(1)} s on ${plural(traces.length, "trace")}, less ${startUp.cpuSeconds.toFixed(1)} s on one branch${original ? `; the original takes ${original} ns` : ""}`,
    };
    yield { label: `${id}: largest process`, value: usage.megabytes, unit: "MB" };
  }
}
