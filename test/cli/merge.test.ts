import { copyFileSync, mkdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { execa } from "execa";
import { expect, test, vi } from "vitest";
import { findEntries, loadCompetition, resolveTraces, runEntries } from "../../harness/index.js";
import { mergeParts } from "../../harness/simulate/shards/merge.js";
import { formatPart, readPart } from "../../harness/simulate/shards/part.js";
import { competitionFolder, entryFiles, predictor, TRACE_FILES } from "../support/entries.js";
import { root } from "../support/environment.js";
import { cbpIn, filesIn, storedCounts } from "../support/processes.js";

const FILES = {
  ...TRACE_FILES,
  ...entryFiles("mine"),
  ...entryFiles("always", predictor("return true;"), { track: "32k" }),
  ...entryFiles("refused", "export default ("),
  ...entryFiles("fails", predictor("return table.taken(branch.pc * 8);")),
};

async function shard(folder: string, count: number, args: string[]) {
  for (let index = 1; index <= count; index++) {
    const out = `parts/${index}/part.json`;
    expect((await cbpIn(folder, "run", ...args, "--shard", `${index}/${count}`, "--out", out)).exitCode).toBe(0);
    rmSync(join(folder, "cache/results"), { recursive: true, force: true });
  }
}

test("three shards merged equal one run, byte for byte, failures included", async () => {
  const folder = competitionFolder(FILES);
  const args = ["mine", "always", "refused", "fails", "--traces", "set", "--param", "entries=20", "--jobs", "1"];
  await shard(folder, 3, args);
  const shares = filesIn(join(folder, "parts")).map(
    (path) => readPart(path).counts.filter(([entry]) => entry < 2).length,
  );
  expect([Math.min(...shares) > 0, shares[0] + shares[1] + shares[2]]).toEqual([true, 8]);

  const merged = [await cbpIn(folder, "merge", "parts"), await cbpIn(folder, "merge", "parts", "--json")];
  const whole = [await cbpIn(folder, "run", ...args, "--no-cache"), await cbpIn(folder, "run", ...args, "--json")];
  expect(merged.map(({ stdout, exitCode }) => [stdout, exitCode])).toEqual(whole.map(({ stdout }) => [stdout, 1]));
  expect(merged[0].stdout).toMatch(/14\.633[\s\S]*refused is refused[\s\S]*fails failed/);
});

test("merge refuses parts that are missing, in conflict, damaged or stale, and otherwise fills the cache", async ({
  onTestFinished,
}) => {
  const folder = competitionFolder(FILES);
  await shard(folder, 2, ["mine", "--traces", "set", "--jobs", "1"]);
  vi.stubEnv("CBP_CACHE", join(folder, "cache"));
  onTestFinished(() => void vi.unstubAllEnvs());
  const competition = loadCompetition(folder);
  const [one, two, other] = ["parts/1/part.json", "parts/2/part.json", "other.json"].map((name) => join(folder, name));
  const merge =
    (...paths: string[]) =>
    () =>
      mergeParts(paths, competition);
  const variant = (path: string, change, to = other) => {
    const part = readPart(path);
    change(part);
    writeFileSync(to, formatPart(part));
    return to;
  };
  const rewritten = (change) => {
    writeFileSync(other, change(readFileSync(two, "utf8")));
    return other;
  };

  expect(merge(one, one)).toThrow("Shard 2/2 is missing");
  expect(
    merge(
      one,
      variant(two, (part) => part.counts.pop()),
    ),
  ).toThrow("Results of mine are missing");
  expect(
    merge(
      one,
      two,
      variant(two, (part) => part.counts[0][2]++),
    ),
  ).toThrow("both are shard 2, with different counts");
  expect(
    merge(
      one,
      variant(two, (part) => part.run.shards++),
    ),
  ).toThrow("one is of 2 shards and the other of 3");
  expect(
    merge(
      one,
      variant(two, (part) => part.run.set.traces.pop()),
    ),
  ).toThrow("different traces");
  expect(
    merge(
      one,
      variant(two, (part) => part.run.entries[0].audit.bits++),
    ),
  ).toThrow("the entry mine or its audit differs");
  expect(
    merge(
      one,
      rewritten((text) => text.slice(0, -9)),
    ),
  ).toThrow("other.json is cut short");
  expect(
    merge(
      one,
      rewritten((text) => text.replace(/\d+]],"failures/, '77]],"failures')),
    ),
  ).toThrow("has changed since");
  expect(
    merge(
      one,
      rewritten((text) => text.replace('"version":1', '"version":2')),
    ),
  ).toThrow("Upgrade cbp-harness");
  expect(
    merge(
      one,
      rewritten(() => "{}"),
    ),
  ).toThrow("is not a part");
  const newer = (part) => part.run.scoring++;
  expect(merge(variant(one, newer, join(folder, "new.json")), variant(two, newer))).toThrow(
    "stale: they have scoring version",
  );
  expect(() => mergeParts([one, two], competition, [{ digest: "x" }])).toThrow("stale: they were run on other traces");
  const smaller = { ...competition.rules, tracks: { "64k": { bits: 8, allowance: 0 } } };
  expect(() => mergeParts([one, two], { ...competition, rules: smaller })).toThrow("stale: the limit of track 64k");
  expect(storedCounts(folder)).toEqual([]);

  // PowerShell's `>` writes UTF-16, and a retried job leaves the same part twice.
  const saved = rewritten((text) => Buffer.from(`\uFEFF${text}\r\n`, "utf16le"));
  expect(merge(saved, one, one)().rows[0].mpki).toBeCloseTo(14.633, 3);
  const set = await resolveTraces([join(folder, "set")]);
  expect((await runEntries(findEntries(["mine"], competition), set, competition))[0].simulated).toBe(0);
  expect(
    merge(
      one,
      variant(two, (part) => part.counts[0][2]++),
    ),
  ).toThrow("conflict with the cache");

  writeFileSync(join(folder, "submissions/mine/predictor.ts"), predictor("return false;"));
  expect(merge(one, two)).toThrow("stale: the entry mine has changed");
});

test.skipIf(process.platform === "win32")("the Slurm script runs the shard that its variables name", async () => {
  const folder = competitionFolder({ ...FILES, "package.json": "{}" });
  mkdirSync(join(folder, "node_modules/.bin"), { recursive: true });
  symlinkSync(join(root, "bin/cbp.js"), join(folder, "node_modules/.bin/cbp"));
  copyFileSync(join(root, "templates/slurm/shard.sbatch"), join(folder, "shard.sbatch"));
  const task = (env) =>
    execa("bash", ["shard.sbatch", "mine", "--traces", "set"], {
      cwd: folder,
      env: { ...env, CBP_CACHE: join(folder, "cache") },
    });

  const array = {
    SLURM_ARRAY_JOB_ID: "7",
    SLURM_ARRAY_TASK_MIN: "0",
    SLURM_ARRAY_TASK_COUNT: "2",
    SLURM_MEM_PER_NODE: "2048",
  };
  await task({ ...array, SLURM_ARRAY_TASK_ID: "0" });
  expect(await cbpIn(folder, "merge", "parts/7")).toMatchObject({
    exitCode: 2,
    stderr: expect.stringContaining("2/2 is missing"),
  });
  await task({ SLURM_ARRAY_TASK_ID: "2", CBP_SHARD_COUNT: "2", CBP_PARTS: "parts/7" });
  expect((await cbpIn(folder, "merge", "parts/7")).stdout).toContain("14.633");
});
