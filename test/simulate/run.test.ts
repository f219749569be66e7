import { copyFileSync, mkdirSync, readFileSync, rmSync, truncateSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterEach, expect, onTestFinished, test, vi } from "vitest";
import { findEntries, loadCompetition, resolveTraces, runEntries, withParams } from "../../harness/index.js";
import { SimulatorPool } from "../../harness/simulate/process/pool.js";
import { resultKey } from "../../harness/simulate/result-cache.js";
import {
  competitionFolder,
  entryFiles,
  patternTrace,
  predictor,
  SLOW_PREDICT,
  TRACE_FILES,
} from "../support/entries.js";
import { filesIn, storedCounts } from "../support/processes.js";

afterEach(() => vi.unstubAllEnvs());

async function prepare(files = {}, limits = {}) {
  const root = competitionFolder({ ...TRACE_FILES, ...entryFiles("mine"), ...files }, limits);
  vi.stubEnv("CBP_CACHE", join(root, "cache"));
  const competition = loadCompetition(root);
  const set = await resolveTraces([join(root, "set")], { jobs: 1 });
  const find = (...names: string[]) => findEntries(names, competition);
  const run = (entries, options = {}) => runEntries(entries, set, { rules: competition.rules, jobs: 2, ...options });
  return { root, cache: join(root, "cache"), set, find, run };
}
const misses = (result) => result.traces.map((trace) => trace.mispredictions);

test("each trace starts from fresh state, in a reused process and at any number of jobs", async () => {
  const alternate = predictor("return table.taken(0);", "table.train(0, taken);");
  const { find, run } = await prepare(entryFiles("shared", alternate));
  for (const jobs of [1, 3]) {
    const results = await run(find("mine", "shared"), { jobs, cache: false });
    expect(results.map(misses)).toEqual([
      [100, 1, 200, 0],
      [100, 1, 200, 0],
    ]);
    expect(results.map((result) => result.simulated)).toEqual([4, 4]);
  }
});

test("only what is new is simulated", async () => {
  const { find, run } = await prepare();
  const [mine] = find("mine");
  await run([mine]);
  const results = await run([mine, withParams(mine, { entries: 32 })]);
  expect(results.map(({ simulated, bits }) => [simulated, bits])).toEqual([
    [0, 32],
    [4, 64],
  ]);
  expect(misses(results[0])).toEqual([100, 1, 200, 0]);
});

test("a result's key has a fixed form, and covers the entry, the trace and what is concealed", () => {
  const key = (entry, digest, target, fallthrough) =>
    resultKey(entry, { digest, concealment: { target, fallthrough } });
  const keys = [key("e", "t", false, false), key("f", "t", false, false), key("e", "u", false, false)];
  expect(new Set([...keys, key("e", "t", true, false), key("e", "t", false, true)]).size).toBe(5);
  expect(keys[0]).toBe("247375070bb5437178d47e70c1ea31a56310702efab730bc3c780dc73d54830f");
});

test("an audit is not reused under a smaller limit", async () => {
  const { find, run } = await prepare(entryFiles("big", predictor(), { params: { entries: 20_000 } }));
  const [big] = find("big");
  const [fits, over] = [await run([big]), await run([{ ...big, manifest: { ...big.manifest, track: "32k" } }])];
  expect([fits[0].status, over[0].status, over[0].traces]).toEqual(["scored", "refused", []]);
});

test("broken entries fail alone, with the same finding at any number of jobs", async () => {
  const { find, run } = await prepare({
    ...entryFiles("syntax", "export default ("),
    ...entryFiles("index", predictor("return table.taken(branch.pc * 8);")),
  });
  const results = await run(find("syntax", "index", "mine"), { jobs: 4 });
  expect(results.map((result) => result.status)).toEqual(["refused", "failed", "scored"]);
  expect(results[1]).toMatchObject({ mpki: null, traces: [], findings: [{ file: "predictor.ts", line: 5 }] });
  expect(results[1].findings[0].message).toMatch(/^On INT-1: .*24/);
  expect((await run(find("index"), { jobs: 1 }))[0].findings).toEqual(results[1].findings);
});

test("an entry that runs past the time limit is stopped, and the next one is scored", async () => {
  const files = { ...entryFiles("slow", predictor(SLOW_PREDICT)), "set/MM-1.csv": patternTrace("TN", 50_000) };
  const { find, run } = await prepare(files, { traceSeconds: 2 });
  const [slow, mine] = await run(find("slow", "mine"), { jobs: 1 });
  expect(slow.findings).toMatchObject([{ code: "trace-timeout", message: expect.stringContaining("On MM-1") }]);
  expect(mine.ok).toBe(true);
});

test("damaged results and programs are never believed, and are replaced", async () => {
  const { root, cache, find, run } = await prepare();
  await run(find("mine"));
  const [edited, cut, swapped, replaced] = storedCounts(root);
  copyFileSync(edited, swapped);
  writeFileSync(edited, readFileSync(edited, "utf8").replace(/"mispredictions":\d+/, '"mispredictions":7'));
  truncateSync(cut, 70);
  rmSync(replaced);
  mkdirSync(replaced);
  for (const path of filesIn(join(cache, "programs"))) writeFileSync(path, readFileSync(path).fill(1, 200, 220));

  const [[again], [later]] = [await run(find("mine")), await run(find("mine"))];
  expect([again.simulated, later.simulated]).toEqual([4, 0]);
  expect([misses(again), misses(later)]).toEqual([
    [100, 1, 200, 0],
    [100, 1, 200, 0],
  ]);
});

test("a trace that is damaged during the run is an error, and no entry's fault", async () => {
  const { set, find, run } = await prepare();
  truncateSync(set.traces[0].path, 30);
  await expect(run(find("mine"))).rejects.toMatchObject({
    name: "InputError",
    message: expect.stringContaining(set.traces[0].path),
  });
});

test("entries too large to fit in memory together are simulated one at a time", async () => {
  const { find, run } = await prepare(
    entryFiles("large", predictor(), { track: "unlimited", params: { entries: 2 ** 27 } }),
  );
  const simulate = SimulatorPool.prototype.run;
  let [running, most] = [0, 0];
  const spy = vi.spyOn(SimulatorPool.prototype, "run").mockImplementation(function (simulation) {
    most = Math.max(most, ++running);
    return simulate.call(this, simulation).finally(() => running--);
  });
  onTestFinished(() => spy.mockRestore());
  const [tight] = await run(find("large"), { jobs: 4, memoryBytes: 400 << 20 });
  expect([misses(tight), most]).toEqual([[100, 1, 200, 0], 1]);
  await run(find("large"), { jobs: 4, memoryBytes: 600 << 20, cache: false });
  expect(most).toBe(2);
});
