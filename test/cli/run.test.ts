import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { findEntries, loadCompetition, resolveTraces } from "../../harness/index.js";
import { setDigest, writeStoredResults } from "../../harness/results/stored.js";
import { SCORING_VERSION } from "../../harness/simulate/result-cache.js";
import { competitionFolder, entryFiles, predictor, TRACE_FILES } from "../support/entries.js";
import { cbp } from "../support/environment.js";
import { cbpIn, eventually, storedCounts } from "../support/processes.js";

const folderWith = (files = {}) => competitionFolder({ ...TRACE_FILES, ...entryFiles("mine"), ...files });
const run = (folder: string, ...args: string[]) => cbpIn(folder, "run", "--traces", "set", "--jobs", "1", ...args);

test("each track gets a ranked table, and a broken entry is reported below with exit code 1", async () => {
  const folder = folderWith({
    ...entryFiles("always", predictor("return true;")),
    ...entryFiles("small", predictor(), { track: "32k" }),
    ...entryFiles("broken", "\nexport default ("),
  });
  const { stdout, exitCode } = await run(folder, "always", "broken", "mine", "small");
  expect(stdout.split("\n").slice(0, 14)).toEqual([
    "set: 4 traces, 1,600 conditional branches",
    "MPKI is mispredictions per 1,000 instructions; lower is better.",
    "",
    "Track 32k (up to 33,792 bits)",
    "#  Entry      FP     INT    MPKI  Miss rate  Bits",
    "1  small  12.600  16.667  14.633     14.63%    32",
    "",
    "Track 64k (up to 65,792 bits)",
    "#  Entry       FP     INT    MPKI  Miss rate  Bits",
    "1  mine    12.600  16.667  14.633     14.63%    32",
    "2  always  62.500  16.667  39.583     39.58%    32",
    "",
    "broken is refused",
    expect.stringContaining(`${join("submissions/broken/predictor.ts")}:2`),
  ]);
  expect(exitCode).toBe(1);
});

test("--json has the promised fields, for a lone file with --param and --track", async () => {
  const { stdout, exitCode } = await run(
    folderWith({ "try.js": predictor() }),
    "try.js",
    "--param",
    "entries=64",
    "--track",
    "32k",
    "--json",
  );
  const [entry] = JSON.parse(stdout).entries;
  expect(entry).toMatchObject({ id: "try", track: "32k", bits: 128, mpki: expect.closeTo(14.633, 3), rank: 1 });
  expect(entry.traces[0]).toMatchObject({
    name: "FP-1",
    instructions: 4000,
    conditional: 400,
    mispredictions: 100,
    mpki: 25,
  });
  expect(exitCode).toBe(0);
});

test("a set without instruction counts is ranked by rate, and gets no MPKI", async () => {
  const folder = folderWith({ "course.txt": "0x401 1\n0x401 1\n0x401 1\n0x401 0\n".repeat(50) });
  const { stdout } = await cbpIn(folder, "run", "mine", "--traces", "course.txt");
  expect(stdout).toMatch(/#\s+Entry\s+Miss rate\s+Bits\n1\s+mine\s+25\.000%/);
  expect(stdout).not.toContain("MPKI");
});

test("--debug logs and stores nothing; scoring logs nothing and gives the same JSON", async () => {
  const logging = predictor(
    undefined,
    'if (branch.pc === 4) console.log("at", branch.pc); table.train(branch.pc & 15, taken);',
  );
  const folder = folderWith(entryFiles("mine", logging));
  const debug = await run(folder, "mine", "--debug", "--json");
  expect(debug.stderr.match(/^at 4$/gm)).toHaveLength(100);
  expect(storedCounts(folder)).toEqual([]);
  const scored = await run(folder, "mine", "--json");
  expect([scored.stdout, scored.stderr.includes("at 4")]).toEqual([debug.stdout, false]);
});

test("--debug shows what a failing setup logs", async () => {
  const code = predictor().replace("  return {", '  console.log("got here"); params.missing.field;\n  return {');
  const { stdout, exitCode } = await run(folderWith(entryFiles("mine", code)), "mine", "--debug");
  expect([stdout, exitCode]).toEqual([expect.stringMatching(/^got here\nmine is refused/), 1]);
});

test("a named entry is placed as the board would place it, in place of its own stored score", async () => {
  const folder = folderWith();
  const traces = (await resolveTraces([join(folder, "set")], { jobs: 1 })).traces.map((trace) => ({
    ...trace,
    category: null,
  }));
  const { manifest, digest } = findEntries(["mine"], loadCompetition(folder))[0];
  const stored = (id, misses, more = {}) => ({
    ...{
      ...manifest,
      version: 1,
      id,
      kind: "entrant",
      params: {},
      digest,
      scoring: SCORING_VERSION,
      set: setDigest(traces),
    },
    ...{ status: "scored", findings: [], bits: 99, storage: [], mispredictions: [misses, 0, 0, 0], ...more },
  });
  const entries = [
    stored("guest", 40, { track: "32k" }),
    stored("worse", 400),
    stored("mine", 1),
    stored("larger", 1, { track: "256k" }),
    stored("earlier", 1, { scoring: SCORING_VERSION - 1 }),
  ];
  writeStoredResults(folder, { name: "public", traces, entries });
  expect((await run(folder, "mine")).stdout).toContain(
    "mine would stand 3rd of 4 in 64k among the stored results, behind guest (2.500 MPKI) and ahead of worse (25.000 MPKI).",
  );
});

test("--watch runs again on each save, and outlives a broken one", async () => {
  const folder = folderWith();
  const command = run(folder, "mine", "--watch");
  let output = "";
  command.stdout.on("data", (chunk) => {
    output += chunk;
  });
  await eventually(() => expect(output).toContain("14.633"));
  writeFileSync(join(folder, "submissions/mine/predictor.ts"), "export default (");
  await eventually(() => expect(output).toContain("mine is refused"));
  writeFileSync(join(folder, "submissions/mine/predictor.ts"), predictor("return true;"));
  await eventually(() => expect(output).toContain("39.583"));
  command.kill("SIGINT");
  expect((await command).stdout.match(/^Track 64k/gm)).toHaveLength(2);
});

test.each([
  [["run", "--debug"], "name one entry"],
  [["run", "--watch"], "--watch needs an entry"],
  [["run", "--jobs", "0"], "--jobs needs a whole number"],
  [["run", "--out", "x"], "--out is for --shard"],
  [["run", "--shard", "2/3", "--out", "docs"], "such as parts/2.json"],
  [["run", "--jsno"], "Did you mean --json?"],
  [["run", "no\x1b[2Jne"], 'There is no entry "no\\x1b[2Jne"'],
  [["rnu"], "Did you mean run?"],
])("cbp %j is bad usage", async (args, words) => {
  expect(await cbp(args)).toMatchObject({ exitCode: 2, stdout: "", stderr: expect.stringContaining(words) });
});

test("a pipe that closes is no error", async () => {
  const command = run(folderWith(), "mine");
  command.stdout.destroy();
  const { exitCode, stderr } = await command;
  expect([exitCode, stderr]).toEqual([0, expect.not.stringContaining("EPIPE")]);
});

test("NO_COLOR wins over a request for colour", async () => {
  const audit = async (NO_COLOR: string) =>
    (await cbp(["audit", "gshare"], { env: { FORCE_COLOR: "1", NO_COLOR } })).stdout;
  expect(await audit("")).toContain("\x1b[");
  expect(await audit("1")).not.toContain("\x1b");
});
