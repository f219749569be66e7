import { mkdirSync, readFileSync, rmSync, truncateSync, writeFileSync } from "node:fs";
import { extname, join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { execa } from "execa";
import { describe, expect, test } from "vitest";
import { MAX_BLOCK_BRANCHES, MAX_BLOCK_RECORDS } from "../../../harness/traces/block.js";
import { DamagedTraceError, readBlocks, resolveTraces, TraceWriter } from "../../../harness/traces/index.js";
import { cbp, root, temporaryFolder } from "../../support/environment.js";
import { csvOf, recordOf, recordsOf } from "../../support/traces.js";
import { encodeCbp4, program } from "../encoders.js";
import { compress, filesIn, ownCache, read } from "../helpers.js";

const branches = program(50);
const isUnix = process.platform !== "win32";

function write(add: (writer: TraceWriter) => void) {
  const path = join(temporaryFolder(), "trace.cbpt");
  const writer = new TraceWriter(path);
  add(writer);
  return { path, ...writer.finish({ instructions: null }) };
}

const writeSample = () => write((writer) => branches.map((branch) => writer.add(...recordOf(branch))));

/** Twelve million branches in a small file, so that converting it takes long enough to interrupt. */
function longTrace() {
  const member = compress("gzip", Buffer.concat(new Array(200).fill(encodeCbp4(program(100)))));
  return join(temporaryFolder({ "long.gz": Buffer.concat(new Array(100).fill(member)) }), "long.gz");
}

const info = (path: string) => [join(root, "bin/cbp.js"), "traces", "info", path, "--json"];

describe("the trace file", () => {
  test("starts a new block when one is full of branches, or of distinct records", () => {
    const trace = write((writer) => {
      for (let index = 0; index < MAX_BLOCK_BRANCHES + 5; index++) writer.add(64, 0, 0, 2 | (index & 1));
      for (let index = 0; index < MAX_BLOCK_RECORDS; index++) writer.add(0xf0000000 + index, 0, 0, 1);
    });
    const blocks = [...readBlocks(trace)];
    expect(blocks.map(({ records, ids }) => [records.length / 4, ids.length])).toEqual([
      [2, MAX_BLOCK_BRANCHES],
      [MAX_BLOCK_RECORDS, MAX_BLOCK_RECORDS + 3],
      [2, 2],
    ]);
    expect(blocks[2].records[4]).toBe(0xf000ffff);
    expect(trace.conditional).toBe(MAX_BLOCK_BRANCHES + 5);
  });

  test("has the digest that stored results and manifests rely on", () => {
    expect(writeSample().digest).toBe("b389b7bc7e87817fcf72a05a10308e0117f70e7b6cac6c2cac31c8fe2f0b35be");
  });

  test("is refused with any one byte changed, cut at any length, or with bytes added", () => {
    const { path } = writeSample();
    const whole = readFileSync(path);
    const damaged = [...whole.keys()].flatMap((at) => [
      whole.subarray(0, at),
      Buffer.from(whole).fill(whole[at] ^ 16, at, at + 1),
    ]);
    for (const bytes of [...damaged, Buffer.concat([whole, whole])]) {
      writeFileSync(path, bytes);
      expect(() => [...readBlocks({ path })]).toThrow(DamagedTraceError);
    }
  });

  test("of a newer version asks for an upgrade", async () => {
    await expect(read(readFileSync(writeSample().path).fill(2, 8, 9))).rejects.toThrow(
      "version 2 of the .cbpt format; upgrade",
    );
  });
});

describe("the cache", () => {
  test.each<[string, (path: string) => void]>([
    ["cut", (path) => truncateSync(path, 100)],
    ["emptied", (path) => truncateSync(path, 0)],
    ["changed in one byte", (path) => writeFileSync(path, readFileSync(path).fill(0x37, 60, 61))],
    [
      "swapped for another trace",
      (path) => writeFileSync(path, readFileSync(write((writer) => writer.add(4, 0, 0, 2)).path)),
    ],
    ["deleted", (path) => rmSync(path)],
    ["replaced by a folder", (path) => [rmSync(path), mkdirSync(path)]],
  ])("fixes itself after a file is %s", async (_, damage) => {
    const cache = ownCache();
    const folder = temporaryFolder({ "a.csv": csvOf(branches) });
    await resolveTraces([folder]);
    const files = filesIn(cache);
    expect(files.length).toBeGreaterThanOrEqual(2);
    for (const file of files) {
      damage(join(cache, file));
      expect(recordsOf((await resolveTraces([folder])).traces[0])).toEqual(branches.map(recordOf));
    }
  });

  test("serves two converters at once, and keeps one copy", async () => {
    const cache = ownCache();
    const path = longTrace();
    const runs = await Promise.all([1, 2].map(() => execa(process.execPath, info(path))));
    expect(JSON.parse(runs[0].stdout).traces[0].branches).toBe(12_000_000);
    expect(runs[1].stdout).toBe(runs[0].stdout);
    const kept = filesIn(cache).filter((name) => !name.includes("sources"));
    expect(kept.map((name) => extname(name)).sort()).toEqual([".cbpt", ".positions"]);
  });

  test.skipIf(!isUnix).each(["SIGINT", "SIGKILL"] as const)(
    "keeps finished traces and drops the draft after %s",
    async (signal) => {
      const cache = ownCache();
      const folder = temporaryFolder({ "a.csv": csvOf(branches) });
      await resolveTraces([folder]);
      const before = filesIn(cache);
      const run = execa(process.execPath, info(longTrace()), { reject: false });
      while (!filesIn(cache).some((name) => name.includes("drafts")) && run.exitCode === null) await sleep(5);
      run.kill(signal);
      expect((await run).failed).toBe(true);
      if (signal === "SIGKILL") await resolveTraces([folder]);
      expect(filesIn(cache).filter((name) => !name.includes("sources"))).toEqual(
        before.filter((name) => !name.includes("sources")),
      );
    },
  );

  test.skipIf(!isUnix)("says so when the disk takes no more, and recovers when it does", async () => {
    const cache = ownCache();
    const path = join(temporaryFolder({ "a.gz": compress("gzip", encodeCbp4(program(9000))) }), "a.gz");
    // Straight to the built command: under the limit, nothing else may need to write.
    const limited = [
      "-c",
      'ulimit -f 1; exec "$@"',
      "sh",
      process.execPath,
      join(root, "dist/cli/main.js"),
      ...info(path).slice(1),
    ];
    const { exitCode, stderr } = await execa("sh", limited, { reject: false });
    expect([exitCode, stderr]).toEqual([2, expect.stringMatching(/Cannot write to the cache .*set CBP_CACHE/)]);
    expect(filesIn(cache)).toEqual([]);
    expect((await cbp(info(path).slice(1))).exitCode).toBe(0);
  });
});
