import { expect, test } from "vitest";
import { followOnTrace } from "../../harness/analysis/follower.js";
import { branchReport } from "../../harness/analysis/reports/follow-report.js";
import { createMachine } from "../../harness/program/machine.js";
import { competitionFolder, entryFiles, TRACE_FILES } from "../support/entries.js";
import { NOTHING_CONCEALED } from "../support/predictors.js";
import { cbpIn } from "../support/processes.js";
import { bodySource, quickAudit } from "../support/quick-audit.js";
import { blockOf } from "../support/traces.js";

const PC = 0x80000004;
const ROUND = [
  { pc: PC, taken: false },
  { pc: 9, taken: true },
  { pc: PC, taken: true, kind: "jump" },
];

async function follow(body: string, stretch: object) {
  const { program } = await quickAudit(bodySource(body), { observe: "reads" });
  const slices = [blockOf([...ROUND, ...ROUND]), blockOf([...ROUND, ...ROUND])];
  return followOnTrace(createMachine(program), slices, NOTHING_CONCEALED, { pc: PC, ...stretch });
}

test("a stretch that spans two blocks has each prediction, outcome and first read", async () => {
  const followed = await follow(
    `const t = state.counters("t", { entries: 8, bits: 3, initial: 1 }), seen = state.register("seen", { bits: 4 });
const at = state.scratch(0);
return {
  predict({ pc }) { at.set(pc & 7); return t.taken(at.get()); },
  update(branch, taken) { t.train(at.get(), taken); seen.set(seen.get() + 1); },
};`,
    { from: 2, count: 2 },
  );
  const reads = (counter: number, seen: number) => [
    { name: "t", index: 4, value: counter, hook: "predict" },
    { name: "seen", index: null, value: seen, hook: "update" },
  ];
  expect(followed).toEqual({
    executions: 4,
    mispredictions: 2,
    shown: [
      { number: 2, prediction: true, taken: false, reads: reads(0, 2) },
      { number: 3, prediction: false, taken: false, reads: reads(-1, 4) },
    ],
  });
});

test("an entry that reads much gets a table for each execution, with the banks that it chose by name", async () => {
  const followed = await follow(
    `const banks = [0, 1].map((n) => state.table("bank " + n, { entries: 6, bits: 32, initial: 2 ** 32 - 1 - n }));
return { predict: ({ pc }) => [0, 1, 2, 3, 4, 5].every((i) => banks[pc >>> 31].get(i) > 0), update() {} };`,
    { from: 4, count: 9 },
  );
  const { parts } = branchReport({ id: "mine", set: "set", pc: PC, traces: [{ name: "A", ...followed }] });
  expect(parts.map(({ id, rows }) => [id, rows.length])).toEqual([
    ["executions", 1],
    ["execution-4", 6],
  ]);
  expect(parts[1].rows[5].cells).toMatchObject(["bank 1[5]", { text: "4294967294" }]);
});

const explain = (...args: string[]) =>
  cbpIn(
    competitionFolder({ ...TRACE_FILES, ...entryFiles("mine") }),
    "explain",
    "mine",
    "--traces",
    "set",
    "-j1",
    ...args,
  );

test("explain --branch prints the stretch, for an address of any length", async () => {
  const { stdout, exitCode } = await explain("--branch", "0x7f0000000001", "--from", "3", "--count", "2");
  expect(exitCode).toBe(0);
  expect(stdout).toMatch(/On FP-1\.[\s\S]*Misses: 100/);
  expect(stdout.match(/^ +\d.*/gm).map((line) => line.trim().split(/ {2,}/))).toEqual([
    ["3", "taken", "taken", "table[1] = 1"],
    ["4", "taken", "not taken", "miss", "table[1] = 1"],
  ]);
});

test.each([
  [["--branch", "main"], "in hexadecimal"],
  [["--from", "2"], "Add --branch"],
  [["--branch", "1", "--count", "1001"], "at most 1000"],
  [["--branch", "99"], "has a conditional branch at 0x99"],
  [["--branch", "1", "--from", "401"], "at most 400 times"],
])("explain %j is bad usage", async (args, words) => {
  expect(await explain(...args)).toMatchObject({ exitCode: 2, stderr: expect.stringContaining(words) });
});
