import { readdirSync, statSync } from "node:fs";
import { extname, join, relative, sep } from "node:path";
import { formatCount } from "../harness/support/numbers.js";
import type { TraceSet } from "../harness/traces/index.js";
import { writeOneBranch } from "./inputs.js";
import type { Context, Row } from "./section.js";

const QUICK_BYTES = 1e6;
const COMPRESSED = /\.(gz|bz2|xz|zst)$/;

/** The largest compressed file in each subfolder, for each kind of compression. */
function pickFiles(folder: string, mostBytes: number): string[] {
  const picked = new Map<string, { path: string; bytes: number }>();
  for (const file of readdirSync(folder, { recursive: true, encoding: "utf8" }).sort()) {
    const path = join(folder, file);
    const bytes = statSync(path).size;
    const kind = file.split(sep)[0] + extname(file);
    const larger = bytes <= mostBytes && bytes > (picked.get(kind)?.bytes ?? 0);
    if (COMPRESSED.test(file) && larger) picked.set(kind, { path, bytes });
  }
  return [...picked.values()].map(({ path }) => path);
}

/** How fast each format converts: decompressing, reading and writing to the store, less the command's start-up. */
export async function* readers({ formats, quick, rounds, scratch, runner }: Context): AsyncIterable<Row> {
  if (!formats) {
    yield { label: "each reader's speed and memory", unit: "", note: "name a folder of samples with --formats" };
    return;
  }
  const convert = (path: string): string[] => ["traces", "import", path, "--name", "bench", "--force", "--jobs", "1"];
  const [startUp] = await runner.best(rounds, [convert(writeOneBranch(scratch))], { cache: "empty" });

  const cache = join(scratch, "readers");
  let longest: { path: string; branches: number; megabytes: number } | undefined;
  for (const path of pickFiles(formats, quick ? QUICK_BYTES : Number.POSITIVE_INFINITY)) {
    const { cpuSeconds, megabytes } = await runner.once(convert(path), { cache });
    const info = await runner.once(["traces", "info", path, "--json"], { cache });
    const [{ branches }] = (JSON.parse(info.stdout) as TraceSet).traces;
    const seconds = cpuSeconds - startUp.cpuSeconds;
    const timed = seconds > startUp.cpuSeconds / 2;
    const time = timed ? ` in ${seconds.toFixed(2)} CPU seconds` : ", too few to time";
    yield {
      label: relative(formats, path),
      value: timed ? branches / seconds / 1e6 : undefined,
      unit: "M/s",
      note: `${formatCount(branches)} branches${time}, ${megabytes.toFixed(0)} MB`,
    };
    if (branches > (longest?.branches ?? 0)) longest = { path, branches, megabytes };
  }
  if (!longest) throw new Error(`${formats} holds no trace in gzip, bzip2, xz or zstd.`);

  const run = await runner.once(["run", "gshare", "--traces", longest.path], { cache });
  const label = `the longest, ${formatCount(longest.branches)} branches`;
  yield { label: `${label}: converting`, value: longest.megabytes, unit: "MB" };
  yield { label: `${label}: running gshare`, value: run.megabytes, unit: "MB" };
}
