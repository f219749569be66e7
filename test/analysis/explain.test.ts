import { join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { explainEntry } from "../../harness/analysis/explain.js";
import { findEntries } from "../../harness/entries/find.js";
import { loadCompetition } from "../../harness/rules/index.js";
import { runEntries } from "../../harness/simulate/run.js";
import { resolveTraces } from "../../harness/traces/index.js";
import { entryFiles, patternTrace, predictor, SLOW_PREDICT } from "../support/entries.js";
import { realTraces, root } from "../support/environment.js";
import { csvOf } from "../support/traces.js";
import { bench, sum } from "./support.js";

/** 2,000 rounds, in each of which the branch at pc 1, 2, … takes its next outcome. */
const interleaved = (periods) =>
  csvOf(
    Array.from({ length: 2000 }, (_, round) =>
      periods.map((p, i) => ({ pc: i + 1, taken: p[round % p.length] === "1" })),
    ).flat(),
  );

const named = (classes, key) => Object.fromEntries(classes.map((tally) => [tally.name, tally[key]]));

test("a trace built to hold each pattern has its misses in those classes", async () => {
  const noise = fc.sample(fc.noBias(fc.nat(1)), { seed: 1, numRuns: 2000 }).join("");
  const trace = interleaved(["0", "1110", "10", "11010", noise]);
  const { set, entry, options } = await bench({
    ...entryFiles("a", predictor("return true;", "")),
    "set/all.csv": trace,
  });
  const { traces, patternClasses } = await explainEntry(entry("a"), set, options);
  const branches = traces[0].branches.toSorted((a, b) => a.pc - b.pc);
  expect(branches.map((branch) => branch.pattern)).toEqual(["biased", "loop", "alternating", "repeating", "other"]);
  expect(branches.map((branch) => branch.mispredictions)).toEqual([
    2000,
    500,
    1000,
    800,
    noise.replaceAll("1", "").length,
  ]);
  // A pattern needs a few rounds to show.
  for (const { pattern, mispredictions } of branches) {
    expect(Math.abs(named(patternClasses, "mispredictions")[pattern] - mispredictions), pattern).toBeLessThan(30);
  }
});

test("a taken rate on the edge of a class belongs to the lower one, as in Chang's table", async () => {
  const periods = [0, 5, 6, 10, 50, 51, 90, 95, 96].map((percent) => "1".repeat(percent).padEnd(100, "0"));
  const { set, entry, options } = await bench({ ...entryFiles("a"), "set/all.csv": interleaved(periods) });
  const { takenRateClasses } = await explainEntry(entry("a"), set, options);
  expect(named(takenRateClasses, "branches")).toEqual({ SC1: 2, SC2: 2, SC3: 1, SC4: 2, SC5: 1, SC6: 1 });
});

test("it counts the entries touched on each trace, and knows the limits, even over budget", async () => {
  const traces = { "set/a.csv": interleaved(["1110", "1", "1"]), "set/b.csv": patternTrace("TTN", 100) };
  const { set, entry, options } = await bench({ ...entryFiles("a"), ...traces });
  const { tables, limits } = await explainEntry(entry("a", { entries: 40_000 }), set, { ...options, limits: true });
  expect(tables).toEqual([{ name: "table", entries: 40_000, bits: 2, touched: [3, 1] }]);
  expect(named(limits, "mispredictions")).toEqual({
    "best-static": [500, 100],
    "gppm-ideal-4k": [0, 0],
    "gppm-ideal": [0, 0],
  });
});

test("an entry that fails is reported with its trace and line", async () => {
  const code = predictor("return table.taken(branch.pc + 99);");
  const { set, entry, options } = await bench({ ...entryFiles("a", code), "set/b.csv": patternTrace("T", 9) });
  await expect(explainEntry(entry("a"), set, options)).rejects.toMatchObject({
    findings: [{ message: expect.stringMatching(/^On b: /), line: 5 }],
  });
});

test("an interruption ends the analysis", async () => {
  const { set, entry, options } = await bench({
    ...entryFiles("a", predictor(SLOW_PREDICT)),
    "set/b.csv": patternTrace("TN", 50_000),
  });
  const controller = new AbortController();
  const onProgress = () => setTimeout(() => controller.abort(), 100);
  const explaining = explainEntry(entry("a"), set, { ...options, signal: controller.signal, onProgress });
  await expect(explaining).rejects.toMatchObject({ name: "AbortError" });
});

test.for([
  ["tage", "starter"],
  ["gshare", "cbp1/DIST-SERV-1.bz2"],
])("every breakdown of %s on %s adds up to exactly the count of a run", async ([id, traces], { skip }) => {
  skip(traces !== "starter" && !realTraces);
  const competition = loadCompetition(root);
  const whole = await resolveTraces([traces === "starter" ? traces : join(realTraces, traces)]);
  const set = { ...whole, traces: whole.traces.slice(0, 2) };
  const options = { rules: competition.rules, jobs: 1 };
  const [entry] = findEntries([id], competition);
  const [run] = await runEntries([entry], set, options);
  const explanation = await explainEntry(entry, set, options);
  for (const [place, { branches, timeline }] of explanation.traces.entries()) {
    const { mispredictions, conditional } = run.traces[place];
    expect([sum(branches, "mispredictions"), sum(timeline, "mispredictions")]).toEqual([
      mispredictions,
      mispredictions,
    ]);
    expect(sum(branches, "executions")).toBe(conditional);
  }
  for (const classes of [explanation.patternClasses, explanation.takenRateClasses]) {
    expect(sum(classes, "mispredictions")).toBe(sum(run.traces, "mispredictions"));
    expect(sum(classes, "executions")).toBe(sum(run.traces, "conditional"));
  }
  expect(explanation.mpki).toBe(run.mpki);
});
