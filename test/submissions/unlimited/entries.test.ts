import { readFileSync } from "node:fs";
import { join } from "node:path";
import { setFlagsFromString } from "node:v8";
import { describe, expect, test } from "vitest";
import { auditAndCompile } from "../../../harness/audit/audit.js";
import { findEntries } from "../../../harness/entries/find.js";
import { createMachine } from "../../../harness/program/machine.js";
import { readBlocks, resolveTraces } from "../../../harness/traces/index.js";
import { realTraces } from "../../support/environment.js";
import { blockOf } from "../../support/traces.js";
import { competition } from "../champions/play.js";
import {
  amidNoise,
  coin,
  conditional,
  distantCorrelation,
  noisyLoop,
  repeat,
  WATCHED,
} from "../champions/workloads.js";

// As in a simulation process. The engine's first tier would run a whole block several times slower.
setFlagsFromString("--no-liftoff");

const IDS = ["gtl", "tage-sc-l-unlimited", "multi-potage-sc"];
const OPEN = { target: false, fallthrough: false };
const GUESSING = 0.35;
const audits = new Map();

function audited(id) {
  if (!audits.has(id)) audits.set(id, auditAndCompile(findEntries([id], competition)[0], competition.rules));
  return audits.get(id);
}

/**
 * How often the watched branch is mispredicted in the second half of the workload. It gets a block of its own each
 * time, because compiling to observe would double a gigabyte of state.
 */
async function missRate(id, branches) {
  const machine = createMachine((await audited(id)).program);
  const blocks = new Map();
  const run = (part) => {
    const key = JSON.stringify(part);
    if (!blocks.has(key)) blocks.set(key, blockOf(part));
    return machine.run(blocks.get(key), OPEN);
  };
  const misses = [];
  let from = 0;
  branches.forEach((branch, position) => {
    if (branch.pc !== WATCHED) return;
    run(branches.slice(from, position));
    misses.push(run([branch]));
    from = position + 1;
  });
  const late = misses.slice(misses.length / 2);
  return late.reduce((sum, miss) => sum + miss) / late.length;
}

test.each([
  ["gtl", /^GEHL\/table/, 97, 2 ** 23],
  ["gtl", /^TAGE\/tagged entries/, 1, 19 * 2 ** 20],
  ["tage-sc-l-unlimited", /^TAGE\/T\d+\/counters/, 47, 2 ** 19],
  ["tage-sc-l-unlimited", /^corrector\/(global GEHL|RHSP)\//, 209 + 80, 2 ** 20],
  ["tage-sc-l-unlimited", /^corrector\/GEHL on/, 4 * 15 + 2 * 10, 2 ** 19],
  ["tage-sc-l-unlimited", /^corrector\/perceptron on/, 8 * 10, 1024 * 64],
  ["multi-potage-sc", /^P0\/tagged entries/, 1, 21 * 2 ** 21],
  ["multi-potage-sc", /^corrector\/(global GEHL|RHSP)\//, 210 + 80, 2 ** 20],
])("%s declares %s at full size", async (id, name, count, entries) => {
  const tables = (await audited(id)).structures.filter((structure) => name.test(structure.name));
  expect(tables.map((table) => table.entries)).toEqual(new Array(count).fill(entries));
});

describe.each(IDS)("%s", (id) => {
  test("passes the audit, in under 1.5 GB", async () => {
    const { ok, findings, warnings, program } = await audited(id);
    expect([...findings, ...warnings]).toEqual([]);
    expect(ok).toBe(true);
    expect(program.memoryBytes).toBeLessThan(1.5e9);
  });

  test("learns a correlation 1,400 branches back, further than any limited entry sees", async () => {
    expect(await missRate(id, distantCorrelation(1400, 160))).toBeLessThan(0.1);
  });

  test.skipIf(!realTraces)("is within 10% of its authors' program on FP-4", async () => {
    const [header, ...rows] = readFileSync(join(realTraces, "cbp1/originals.tsv"), "utf8")
      .split(/\r?\n/)
      .map((line) => line.split("\t"));
    const original = Number(rows.find(([name]) => name === "DIST-FP-4")[header.indexOf(id)]);
    const [trace] = (await resolveTraces([join(realTraces, "cbp1/DIST-FP-4.bz2")])).traces;
    const machine = createMachine((await audited(id)).program);
    let mispredictions = 0;
    for (const block of readBlocks(trace)) mispredictions += machine.run(block, trace.concealment);
    expect(Math.abs(mispredictions / original - 1)).toBeLessThan(0.1);
  });
});

// multi-poTAGE+SC has no loop predictor: it counts the trips in the branch's own subpath.
test.each([
  ["gtl", 1500, 24],
  ["tage-sc-l-unlimited", 1500, 24],
  ["multi-potage-sc", 100, 200],
])("%s predicts every exit of a %i-trip loop with a random body", async (id, trips, runs) => {
  expect(await missRate(id, noisyLoop(trips, runs))).toBe(0);
});

test("GTL alone, having no local history, cannot learn a branch's own pattern amid noise", async () => {
  const pattern = [true, true, false, true, false, false, true, false];
  const branches = amidNoise(30, 600, (round) => pattern[round % pattern.length]);
  expect(await missRate("gtl", branches)).toBeGreaterThan(GUESSING);
  expect(await missRate("tage-sc-l-unlimited", branches)).toBeLessThan(0.02);
  expect(await missRate("multi-potage-sc", branches)).toBeLessThan(0.02);
});

test("GTL sees past noise in the kernel, but not past the same noise in user code", async () => {
  const interrupted = (noiseAddress) => {
    const toss = coin();
    return repeat(600, () => {
      const outcome = toss();
      const noise = repeat(40, (i) => conditional(noiseAddress + 7 * i, toss()));
      return [conditional(0x40_1000, outcome), ...noise, conditional(WATCHED, outcome)];
    });
  };
  expect(await missRate("gtl", interrupted(0xc000_2000))).toBe(0);
  expect(await missRate("gtl", interrupted(0xb000_2000))).toBeGreaterThan(GUESSING);
});

test("GTL predicts not taken for every branch that it has never seen", async () => {
  const machine = createMachine((await audited("gtl")).program);
  const newBranches = (start, taken) => blockOf(repeat(500, (i) => conditional(start + 3 * i, taken)));
  expect(machine.run(newBranches(0x40_0000, true), OPEN)).toBe(500);
  expect(machine.run(newBranches(0x41_0000, false), OPEN)).toBe(0);
});
