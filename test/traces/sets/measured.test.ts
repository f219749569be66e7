import { rmSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { manifestOf, resolveTraces, writePack } from "../../../harness/traces/index.js";
import { importTraces } from "../../../harness/traces/sets/import.js";
import { measureByRules } from "../../../harness/traces/sets/measured.js";
import { temporaryFolder } from "../../support/environment.js";
import { csvOf } from "../../support/traces.js";
import { ENCODERS, program, textOf } from "../encoders.js";
import { ownCache } from "../helpers.js";

const branches = program(20);
const conditionalAmong = (first: number) => branches.slice(0, first).filter(({ kind }) => kind === undefined).length;
const traceOf = async (content: string | Buffer, warmup: string | number) =>
  (await resolveTraces([join(temporaryFolder({ one: content }), "one")], { warmup })).traces[0];

/** 100 branches one after another, then 100 that each follow 8 other instructions. */
const uneven = `pc,is_branch,taken\n${Array.from({ length: 200 }, (_, index) => `${"0x4a4,0,0\n".repeat(index < 100 ? 0 : 8)}0x4a0,1,${index % 2}\n`).join("")}`;

test.each([
  ["cbp1", 1, 1],
  ["cbp4", 2, 2],
  ["cbp2025", 3, 3],
  ["champsim", 2, 1],
  ["gatech", 2, 2],
  ["sbbt", 5, 5],
] as const)("in %s a warm-up ends at the very instruction", async (format, perBranch, place) => {
  const some = branches.filter(({ kind }) => kind === undefined);
  const tenth = 9 * perBranch + place;
  for (const [instructions, expected] of [
    [tenth - 1, 9],
    [tenth, 10],
  ]) {
    const trace = await traceOf(ENCODERS[format](some), instructions);
    expect(trace.warmup).toEqual({
      setting: String(instructions),
      instructions,
      branches: expected,
      conditional: expected,
      estimated: false,
    });
    expect([trace.instructions, trace.conditional]).toEqual([60 * perBranch - instructions, 60 - expected]);
  }
});

test("where a format does not place instructions, they are spread evenly over all branches", async () => {
  for (const [warmup, setting] of [
    ["25%", "25%"],
    ["0.15k", "150"],
  ])
    expect((await traceOf(csvOf(branches), warmup)).warmup).toEqual({
      setting,
      instructions: 150,
      branches: 30,
      conditional: conditionalAmong(30),
      estimated: true,
    });
});

test("without an instruction count, a warm-up is a share of the branches", async () => {
  const text = textOf(branches, ({ pc, bit }) => `${pc} ${bit}`);
  expect(await traceOf(text, "10%")).toMatchObject({ instructions: null, conditional: 108, warmup: { branches: 12 } });
  await expect(traceOf(text, 50)).rejects.toThrow("give the warm-up as a percentage");
});

test.each([
  ["100%", "a percentage below 100"],
  ["-5", "a number of instructions"],
  ["1.5", "a number of instructions"],
  [600, "leaves no conditional branch to count in one, which has 600 instructions"],
])("a warm-up of %s is refused", async (warmup, problem) => {
  await expect(traceOf(csvOf(branches), warmup)).rejects.toThrow(problem);
});

test("a warm-up of 0 is none", async () => {
  expect(await traceOf(csvOf(branches), "0%")).not.toHaveProperty("warmup");
});

test("a pack and an imported set keep the weights and the exact end of any warm-up, and hold the whole traces", async () => {
  const folder = temporaryFolder({ "set/a.csv": uneven });
  const set = await resolveTraces([join(folder, "set")], { warmup: "10%" });
  expect(set.traces[0].warmup).toMatchObject({ instructions: 100, branches: 100, estimated: false });
  const weighted = { name: "lab", traces: set.traces.map((trace) => ({ ...trace, weight: 0.25 })) };
  expect(manifestOf(weighted).traces).toMatchObject([{ instructions: 1000, conditional: 200 }]);
  await writePack(weighted, join(folder, "pack"));

  ownCache();
  await importTraces([join(folder, "pack")]);
  rmSync(folder, { recursive: true });
  expect((await resolveTraces(["lab"], { warmup: 109 })).traces).toMatchObject([
    { weight: 0.25, warmup: { branches: 101, estimated: false } },
  ]);
  await expect(resolveTraces(["lab", "starter"])).rejects.toThrow("has a weight and");
});

test("rules that do not fit are an error on the competition's own set, and a warning on another", async () => {
  const set = await resolveTraces([
    temporaryFolder({ "sort.csv": csvOf(branches), "hash.csv": csvOf(program(20, 2)) }),
  ]);
  const rules = { public: "course", warmup: "1M", weights: { sort: 1, hahs: 2 } };
  expect(() => measureByRules(set, rules, {}, true)).toThrow('no weight for hash. Correct "hahs"');
  const warnings: string[] = [];
  expect(measureByRules(set, rules, { onWarning: (text) => warnings.push(text) }, false)).toEqual(set);
  expect(warnings).toEqual([
    expect.stringContaining("without the rules' weights"),
    expect.stringContaining("without the rules' warm-up"),
  ]);
});
