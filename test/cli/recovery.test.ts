import { join } from "node:path";
import { setTimeout } from "node:timers/promises";
import { execa } from "execa";
import { describe, expect, test } from "vitest";
import {
  competitionFolder,
  entryFiles,
  patternTrace,
  predictor,
  SLOW_PREDICT,
  TRACE_FILES,
} from "../support/entries.js";
import { root } from "../support/environment.js";
import { cbpIn, eventually, filesIn, simulatorsOf, storedCounts } from "../support/processes.js";

const RUN = ["run", "--traces", "set", "--jobs", "2", "--json"];
const counts = (stdout: string) => JSON.parse(stdout).entries[0].traces.map((trace) => trace.mispredictions);
const quickFolder = () => competitionFolder({ ...TRACE_FILES, ...entryFiles("mine") });

/** A run that has finished `mine`, and would spend minutes on `slow`. */
async function stuckRun() {
  const files = {
    "set/a.csv": patternTrace("TTTN", 100_000),
    ...entryFiles("mine"),
    ...entryFiles("slow", predictor(SLOW_PREDICT)),
  };
  const folder = competitionFolder(files);
  const command = cbpIn(folder, ...RUN, "--jobs", "1", "mine", "slow");
  await eventually(() => expect(filesIn(join(folder, "cache/programs"))).toHaveLength(2));
  await setTimeout(300);
  expect(simulatorsOf(command.pid)).toHaveLength(1);
  return { folder, command };
}

describe.skipIf(process.platform === "win32")("a run that is stopped", () => {
  test("by Ctrl-C leaves no process or draft behind, and keeps finished results", async () => {
    const { folder, command } = await stuckRun();
    command.kill("SIGINT");
    expect(await command).toMatchObject({ exitCode: 130, stdout: "" });
    expect(simulatorsOf(command.pid)).toEqual([]);
    expect(filesIn(join(folder, "cache")).filter((path) => /\.tmp$|drafts/.test(path))).toEqual([]);
    expect(storedCounts(folder)).toHaveLength(1);
  });

  test("by SIGKILL takes its simulations with it", async () => {
    const { command } = await stuckRun();
    command.kill("SIGKILL");
    await eventually(() => expect(simulatorsOf(command.pid)).toEqual([]));
  });

  test("by losing a simulation process tries once more, then fails that entry alone", async () => {
    const { command } = await stuckRun();
    const [first] = simulatorsOf(command.pid);
    process.kill(first, "SIGKILL");
    const others = () => simulatorsOf(command.pid).filter((pid) => pid !== first);
    await eventually(() => expect(others()).toHaveLength(1));
    process.kill(others()[0], "SIGKILL");
    const [mine, slow] = JSON.parse((await command).stdout).entries;
    expect([mine.ok, slow.findings[0].code]).toEqual([true, "simulation-crashed"]);
  });

  test("at any moment is finished correctly by the next", async () => {
    const folder = quickFolder();
    for (const milliseconds of [250, 400, 550, 700]) {
      const command = cbpIn(folder, ...RUN, "mine");
      await setTimeout(milliseconds);
      command.kill("SIGKILL");
      await command;
    }
    expect(counts((await cbpIn(folder, ...RUN, "mine")).stdout)).toEqual([100, 1, 200, 0]);
  });
});

test.skipIf(process.platform === "win32")(
  "a full disk costs neither this run's results nor the stored ones",
  async () => {
    const folder = quickFolder();
    await cbpIn(folder, ...RUN, "mine");
    const before = filesIn(join(folder, "cache"));
    // With no room for any file, and its signal ignored, every write fails as on a full disk.
    const node = [process.execPath, "--import", 'data:text/javascript,process.on("SIGXFSZ", () => {})'];
    const args = [
      "-c",
      'ulimit -f 0; exec "$@"',
      "-",
      ...node,
      join(root, "dist/cli/main.js"),
      ...RUN,
      "mine",
      "--no-cache",
    ];
    const { stdout, stderr } = await execa("sh", args, { cwd: folder, env: { CBP_CACHE: join(folder, "cache") } });
    expect(counts(stdout)).toEqual([100, 1, 200, 0]);
    expect(stderr.match(/Results cannot be saved/g)).toHaveLength(1);
    expect(filesIn(join(folder, "cache"))).toEqual(before);
  },
);

test("two runs at once on one empty cache agree", async () => {
  const folder = quickFolder();
  const [a, b] = await Promise.all([cbpIn(folder, ...RUN, "mine"), cbpIn(folder, ...RUN, "mine")]);
  expect([counts(a.stdout), b.stdout]).toEqual([[100, 1, 200, 0], a.stdout]);
  expect(storedCounts(folder)).toHaveLength(4);
});
