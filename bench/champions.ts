import { findEntries } from "../harness/entries/index.js";
import { loadCompetition } from "../harness/rules/index.js";
import { plural } from "../harness/support/numbers.js";
import { packageRoot } from "../harness/support/paths.js";
import { resolveTraces } from "../harness/traces/index.js";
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

/** Each reference entry's time and memory, for the whole command: start-up, audit, reading and simulation. */
export async function* champions({ set, sample, quick, entries, runner }: Context): AsyncIterable<Row> {
  const all = findEntries(entries ?? [], loadCompetition(packageRoot));
  for (const { id, manifest } of entries ? all : all.filter((entry) => entry.kind === "reference")) {
    const slow = manifest.track === "unlimited";
    const few = slow && quick ? sample.slice(0, 1) : sample;
    const traces = slow || quick ? few : set.traces;
    const files = traces.map((trace) => trace.path);
    // The command would otherwise be timed checking files that it has not met under these names.
    await resolveTraces(files);
    const usage = await runner.once(["run", id, ...traceFlags(files), "--no-cache", "--jobs", "1"]);

    const conditional = traces.reduce((sum, trace) => sum + trace.conditional, 0);
    const original = ORIGINAL_TIMES[id];
    yield {
      label: `${id}: CPU per conditional branch`,
      value: (usage.cpuSeconds * 1e9) / conditional,
      unit: "ns",
      atMost: original && 2 * original,
      note: `whole command, ${plural(traces.length, "trace")}`,
    };
    yield { label: `${id}: largest process`, value: usage.megabytes, unit: "MB", atMost: 1500 };
  }
}
