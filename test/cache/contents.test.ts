import { mkdirSync, rmSync, utimesSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { describeCache, pruneCache } from "../../harness/cache/contents.js";
import { readCacheFile, writeCacheFile } from "../../harness/support/cache-file.js";
import { manifestOf, resolveTraces } from "../../harness/traces/index.js";
import { importTraces } from "../../harness/traces/sets/import.js";
import { Store } from "../../harness/traces/store/store.js";
import { cbp, temporaryFolder } from "../support/environment.js";
import { csvOf } from "../support/traces.js";
import { program } from "../traces/encoders.js";
import { filesIn, ownCache } from "../traces/helpers.js";

const csv = (seed: number) => csvOf(program(10, seed));
const digestOf = async (path: string) => (await resolveTraces([path])).traces[0].digest;

test("the old conversions of a file that changes are shown as unused, and pruned", async () => {
  const cache = ownCache();
  const path = join(temporaryFolder(), "run.csv");
  for (const seed of [1, 2, 3]) {
    writeFileSync(path, csv(seed));
    await resolveTraces([path]);
  }
  expect(JSON.parse((await cbp(["cache", "--json"])).stdout)).toMatchObject({
    folder: cache,
    files: 3,
    unused: { files: 2 },
  });
  expect((await cbp(["cache"])).stdout).toMatch(/converted from files +3 .*prune` would free \d/s);
  expect((await cbp(["cache", "prune"])).stdout).toContain("Dropped 2 files");
  expect(new Store().digests()).toEqual([await digestOf(path)]);
  expect(filesIn(join(cache, "traces/sources")).length).toBeLessThanOrEqual(2);
});

test("imported and downloaded traces outlast their files and --all, also away from their competition", async () => {
  const cache = ownCache();
  const root = temporaryFolder({
    "in/mine.csv": csv(1),
    "in/listed.csv": csv(2),
    "in/fetched.csv": csv(3),
    "traces/.keep": "",
  });
  const [mine, listed, fetched] = ["mine", "listed", "fetched"].map((name) => join(root, "in", `${name}.csv`));
  const kept = [await digestOf(mine), await digestOf(listed), await digestOf(fetched)];
  // A download leaves no note of a file.
  rmSync(join(cache, "traces/sources"), { recursive: true });
  writeFileSync(join(root, "traces/course.json"), JSON.stringify(manifestOf(await resolveTraces([listed]))));
  await importTraces([mine], { root });
  await importTraces([listed], { root });
  await resolveTraces([temporaryFolder({ "passing.csv": csv(4) })]);
  rmSync(join(root, "in"), { recursive: true });

  expect(await pruneCache(undefined)).toMatchObject({ files: 0 });
  expect(await pruneCache(undefined, { all: true })).toMatchObject({ files: 1 });
  expect(new Store().digests().sort()).toEqual(kept.sort());
});

test("programs and results go after a month without use, and other people's files never", async () => {
  const cache = ownCache();
  const [used, idle, program] = [
    `results/v1/aa/${"1".repeat(62)}`,
    `results/v1/bb/${"2".repeat(62)}`,
    `programs/v1/${"3".repeat(64)}`,
  ];
  for (const name of [used, idle, program]) writeCacheFile(name, Buffer.from("7"));
  mkdirSync(join(cache, "traces"));
  const foreign = [join("results", "marks.csv"), join("traces", "mine.cbpt")];
  for (const name of foreign) writeFileSync(join(cache, name), "mine");
  for (const name of filesIn(cache)) utimesSync(join(cache, name), new Date(2001, 0), new Date(2001, 0));
  readCacheFile(used);

  expect(describeCache(undefined).unused.files).toBe(2);
  await pruneCache(undefined);
  expect(filesIn(cache)).toEqual([...foreign, join(used)].sort());
  await pruneCache(undefined, { all: true });
  expect(filesIn(cache)).toEqual(foreign);
});
