import { cpSync, mkdirSync, readFileSync, rmSync, statSync, symlinkSync, utimesSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test, vi } from "vitest";
import { categoryOf } from "../../../harness/traces/convert/names.js";
import { manifestOf, readManifest, resolveTraces } from "../../../harness/traces/index.js";
import { temporaryFolder } from "../../support/environment.js";
import { csvOf } from "../../support/traces.js";
import { encodeCbp4, program } from "../encoders.js";
import { compress, filesIn, ownCache } from "../helpers.js";

const csv = (seed: number) => csvOf(program(10, seed));
const names = async (...specs: string[]) => (await resolveTraces(specs)).traces.map(({ name }) => name);

async function conversionsIn(folder: string) {
  let converted = 0;
  await resolveTraces([folder], { onProgress: ({ done }) => (converted = done) });
  return converted;
}

test("a folder is a set, in natural order, whose notes, tables and checksums are passed over", async () => {
  const folder = temporaryFolder({
    "lab 3/DIST-INT-10.csv": csv(1),
    "lab 3/deeper/DIST-INT-2.trace.gz": compress("gzip", encodeCbp4(program(10))),
    "lab 3/README": "Traces for lab 3.\n1 of them is long.\n",
    "lab 3/notes.txt": "Run 1 took 40 s.\nAsk if stuck.\n",
    "lab 3/MD5SUMS": "cfc7087598ec6cd59daeb10e8d377720 *DIST-INT-10.csv\n",
    "lab 3/expected.tsv": "trace\tbranches\tpassed\nDIST-INT-10\t123456\t1\nDIST-INT-2\t654321\t0\n",
    "lab 3/marks.csv": "id,late\n17,1\n18,0\n",
    "lab 3/.DS_Store": Buffer.alloc(64, 1),
    "lab 3/empty": "",
  });
  const set = await resolveTraces([join(folder, "lab 3")]);
  expect(set.name).toBe("lab 3");
  expect(set.traces.map(({ name, category }) => `${name} ${category}`)).toEqual(["DIST-INT-2 INT", "DIST-INT-10 INT"]);
});

test.each([
  ["DIST-SERV-2", "SERV"],
  ["fp_1", "FP"],
  ["SHORT_MOBILE-27", "SHORT_MOBILE"],
  ["LONG-SPEC2K6-00", "SPEC2K6"],
  ["printf", undefined],
  ["server_014", undefined],
])("the category of %s is %s", (name, category) => {
  expect(categoryOf(name)).toBe(category);
});

test("namesakes are told apart by their folders, and a compressed copy counts once", async () => {
  const folder = temporaryFolder({
    "a/run.csv": csv(1),
    "b/run.csv": csv(2),
    "c.csv": csv(3),
    "c.csv.gz": compress("gzip", csv(3)),
  });
  expect(await names(folder)).toEqual(["a/run", "b/run", "c"]);
  expect(await names(join(folder, "a"), join(folder, "b/run.csv"), join(folder, "a/run.csv"))).toEqual([
    "a/run",
    "b/run",
  ]);
});

test.skipIf(process.platform === "win32")("links are followed, but not in circles", async () => {
  const folder = temporaryFolder({ "elsewhere/a.csv": csv(1), "set/b.csv": csv(2) });
  symlinkSync(join(folder, "elsewhere/a.csv"), join(folder, "set/a.csv"));
  symlinkSync(join(folder, "set"), join(folder, "set/again"));
  expect(await names(join(folder, "set"))).toEqual(["a", "b"]);
});

test("a note beside a trace gives its instruction count", async () => {
  const folder = temporaryFolder({
    "lbm.gz": compress("gzip", "0x4a0 1\n0x4a0 0\n"),
    "lbm.txt": "!!! Number of Instructions = 88\n",
  });
  expect((await resolveTraces([folder])).traces).toMatchObject([{ name: "lbm", instructions: 88 }]);
  writeFileSync(join(folder, "lbm.txt"), Buffer.from("\ufeff!!! Number of Instructions = 99\r\n", "utf16le"));
  expect((await resolveTraces([folder])).traces).toMatchObject([{ name: "lbm", instructions: 99 }]);
});

test("a file is converted once, even if copied, and again when its content changes", async () => {
  ownCache();
  const folder = temporaryFolder({ "set/a.csv": csv(1), "set/b.csv": csv(2) });
  const [set, copy] = [join(folder, "set"), join(folder, "copy")];
  expect(await conversionsIn(set)).toBe(2);
  expect(await conversionsIn(set)).toBe(0);
  cpSync(set, copy, { recursive: true });
  expect(await conversionsIn(copy)).toBe(0);

  const { atime, mtime } = statSync(join(set, "a.csv"));
  writeFileSync(join(set, "a.csv"), csv(3));
  utimesSync(join(set, "a.csv"), atime, mtime);
  expect(await conversionsIn(set)).toBe(1);
});

test("every bad trace in a folder is named, and leaves nothing in the cache", async () => {
  const cache = ownCache();
  const folder = temporaryFolder({
    "cut.gz": compress("gzip", csv(1)).subarray(0, -20),
    "faulty.csv": `${csv(2)}0x10,oops\n`,
    "hollow.bz2": "",
    noise: Buffer.from([0xfe, 0xfd, 0, 0x99, 0xff, 0xff]),
  });
  await expect(resolveTraces([folder])).rejects.toThrow(
    /cut\.gz: .*cut short.*\n.*faulty\.csv: line 63 .*\n.*hollow\.bz2: it is empty.*\n.*noise: /,
  );
  expect(filesIn(cache)).toEqual([]);
});

test.each([
  ["cut in its heading", "# instructions: 300\npc,tar"],
  ["cut to nothing", ""],
  ["long and in an unknown layout", "4a0 went left\n".repeat(50_000)],
])("a text trace that is %s is not mistaken for a note", async (_, text) => {
  await expect(resolveTraces([temporaryFolder({ "a.csv": csv(1), "b.csv": text })])).rejects.toThrow(
    /Cannot read .*b\.csv/,
  );
});

test("a competition's own set is found by name, and its files are checked against the manifest", async () => {
  const cache = ownCache();
  const root = temporaryFolder({ "traces/course/one.csv": csv(1) });
  const manifest = manifestOf(await resolveTraces([join(root, "traces/course")]));
  Object.assign(manifest.traces[0], { name: "first", category: "OS", file: "one.csv" });
  writeFileSync(join(root, "traces/course.json"), JSON.stringify(manifest));
  rmSync(join(cache, "traces"), { recursive: true });

  const expected = { name: "course", traces: [{ name: "first", category: "OS" }] };
  expect(await resolveTraces(["course"], { root })).toMatchObject(expected);
  expect(await resolveTraces([join(root, "traces/course/one.csv")], { root })).toMatchObject(expected);

  rmSync(join(cache, "traces"), { recursive: true });
  writeFileSync(join(root, "traces/course/one.csv"), csv(2));
  await expect(resolveTraces(["course"], { root })).rejects.toThrow(
    /one\.csv is not the trace that .*course\.json lists/,
  );
  writeFileSync(
    join(root, "traces/course.json"),
    readFileSync(join(root, "traces/course.json"), "utf8").replace(":1,", ":2,"),
  );
  await expect(resolveTraces(["course"], { root })).rejects.toThrow("version 2 of the format");
});

test("other traces cannot pass for a standard set by their folder's name", async () => {
  expect((await resolveTraces([join(temporaryFolder({ "cbp1/a.csv": csv(1) }), "cbp1")])).name).toBe("cbp1-local");
});

test("a set that is absent says how to get it, and its manifest can still be read", async () => {
  ownCache();
  await expect(resolveTraces(["cbp1"])).rejects.toThrow("cbp traces fetch cbp1");
  await expect(resolveTraces(["startr"])).rejects.toThrow(/Did you mean .?starter/);
  expect(readManifest("cbp1").traces.reduce((sum, { conditional }) => sum + conditional, 0)).toBe(61_580_937);
});

test("a cache inside the folder is no part of the set", async () => {
  const folder = join(ownCache(), "set");
  mkdirSync(folder);
  writeFileSync(join(folder, "a.csv"), csv(1));
  vi.stubEnv("CBP_CACHE", join(folder, "cache"));
  await resolveTraces([folder]);
  expect(await names(folder)).toEqual(["a"]);
});

test("progress moves within one long file", async () => {
  ownCache();
  const seen: number[] = [];
  await resolveTraces([temporaryFolder({ long: encodeCbp4(program(3000)) })], {
    onProgress: ({ done }) => seen.push(done),
  });
  expect(seen.filter((done) => done > 0 && done < 1).length).toBeGreaterThan(2);
  expect(seen).toEqual(seen.toSorted());
});

test("a folder without traces is an error", async () => {
  const folder = temporaryFolder({ "README.md": "Soon." });
  mkdirSync(join(folder, "empty"));
  await expect(resolveTraces([folder])).rejects.toThrow("holds no traces");
});
