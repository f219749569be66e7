import { existsSync } from "node:fs";
import { plural } from "../harness/support/numbers.js";
import type { Context, Row } from "./section.js";

/** The commands that a student types all day. */
export async function* commands({ spec, set, rounds, runner }: Context): AsyncIterable<Row> {
  const [run] = await runner.best(rounds, [["run", "gshare", "--traces", spec, "--no-cache"]]);
  const label = `cbp run gshare, ${plural(set.traces.length, "converted trace")}`;
  yield { label: `${label}: wall`, value: run.wallSeconds, unit: "s" };
  yield { label: `${label}: CPU`, value: run.cpuSeconds, unit: "s" };
  yield { label: `${label}: largest process`, value: run.megabytes, unit: "MB" };

  for (const id of ["gshare", "cbp1.5", "tage-sc-l-256k"]) {
    const [audit] = await runner.best(rounds, [["audit", id]], { cache: "empty" });
    yield { label: `cbp audit ${id}, empty cache: wall`, value: audit.wallSeconds, unit: "s" };
    yield { label: `cbp audit ${id}: largest process`, value: audit.megabytes, unit: "MB" };
  }

  const [help] = await runner.best(rounds, [["--help"]]);
  yield { label: "cbp --help: wall", value: help.wallSeconds, unit: "s" };
}

export async function* conversion({ spec, set, runner }: Context): AsyncIterable<Row> {
  const label = `first conversion of ${plural(set.traces.length, "trace")}, 2 jobs`;
  if (!existsSync(spec)) {
    yield { label, unit: "s", note: "name the folder of original files with --traces" };
    return;
  }
  const usage = await runner.once(["traces", "import", spec, "--jobs", "2"], { cache: "empty" });
  const note = `${usage.cpuSeconds.toFixed(1)} CPU seconds`;
  yield { label: `${label}: wall`, value: usage.wallSeconds, unit: "s", note };
  yield { label: `${label}: largest process`, value: usage.megabytes, unit: "MB" };
}
