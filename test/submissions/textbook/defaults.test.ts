import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { auditAndCompile } from "../../../harness/audit/audit.js";
import { createMachine } from "../../../harness/program/machine.js";
import type { Machine } from "../../../harness/program/program.js";
import { createDebugMachine } from "../../../harness/typescript/debug/machine.js";
import { back, branch, call, coin, competition, entryOf, OPEN, repeat, start, toBlock } from "./play.js";

/** The defaults of each entry, and the variations that promise to fit the track by themselves. */
const CONFIGURATIONS: [string, Record<string, unknown>][] = [
  ["adaptive-perceptron", {}],
  ["branch-classification", {}],
  ["branch-classification", { scheme: "PG+gshare" }],
  ["dual-history-gshare", {}],
  ["dual-history-gshare", { returnStack: true, loopFilter: true }],
  ["gehl-loop", {}],
  ["global-local-hashed-perceptron", {}],
  ["global-local-hashed-perceptron", { agree: true }],
  ["gselect", {}],
  ["hashed-perceptron", {}],
  ["hashed-perceptron", { pathTables: 5, aheadPipelined: true }],
  ["multi-hybrid", {}],
  ["perceptron", {}],
  ["perceptron", { globalBits: 34, localBits: 10 }],
  ["tage", {}],
  ["tournament", {}],
  ["two-level", {}],
  ["two-level", { scheme: "GAg" }],
];

/** Loops, calls, and branches of every bias, on both sides of address 2³¹. */
function program() {
  const toss = coin();
  const pcOf = (i: number) => Math.imul(i + 1, 0x9e3779b1) >>> 0;
  return toBlock(
    repeat(200, (round) => [
      ...repeat(20, (i) => branch(pcOf(0), i < 19)),
      call,
      ...repeat(30, (i) => branch(pcOf(1 + i), toss(i / 29))),
      back,
      ...repeat(20, (i) => branch(pcOf(100 + ((20 * round + i) % 2000)), toss())),
    ]),
  );
}

function outcome(machine: Machine) {
  const block = program();
  const predictions = new Uint8Array(block.ids.length);
  machine.run(block, OPEN, predictions);
  return {
    predictions: predictions.join(""),
    state: machine.contents().map(({ values }) => Array.from(values).join()),
  };
}

test.each(CONFIGURATIONS)("%s with %j fills 64k, and predicts alike compiled and plain", async (id, params) => {
  const entry = entryOf(id, params);
  const audit = await auditAndCompile(entry, competition.rules, { observe: "touches" });
  expect([...audit.findings, ...audit.warnings]).toEqual([]);
  expect(audit.limit).toBe(65_792);
  expect(audit.bits).toBeGreaterThan(0.9 * 65_536);
  if (!audit.program) throw new Error("no program");
  const plain = await createDebugMachine(entry.source, competition.rules.limits);
  expect(outcome(createMachine(audit.program))).toEqual(outcome(plain));
});

describe.each([...new Set(CONFIGURATIONS.map(([id]) => id))])("%s", (id) => {
  test("refuses a misspelt parameter, and its README explains each one that it offers instead", async () => {
    const message = await start(id, { histroy: 1 }).then(String, (error) => error.message);
    const offered = /there is no "histroy".* takes (.*)\./.exec(message)?.[1].split(", ") ?? ["no list"];
    const readme = readFileSync(join(entryOf(id).folder, "README.md"), "utf8");
    expect(offered.filter((name) => !readme.includes(`\`${name}\``))).toEqual([]);
  });
});

test.each([
  ["gselect", { historyBits: 16 }, "historyBits must be at most indexBits, 15"],
  ["two-level", { scheme: "GAp" }, 'scheme must be one of "GAg", "GAs", "PAg", "PAs"'],
  ["two-level", { scheme: "GAg", setBits: 4 }, "only GAs and PAs take setBits"],
  ["two-level", { scheme: "GAs", histories: 512 }, "only PAg and PAs take histories"],
  ["tournament", { chooserBits: 5 }, "chooserBits must be a whole number from 2 to 4"],
  ["branch-classification", { indexBits: 8 }, "mixedHistory must be at most indexBits, 8"],
  ["dual-history-gshare", { loopFilter: 1 }, "loopFilter must be true or false"],
  ["multi-hybrid", { selectorHistoryBits: 20 }, "selectorHistoryBits must be at most selectorIndexBits"],
  ["perceptron", { rows: 0.5 }, "rows must be a whole number"],
  ["perceptron", { localBits: 16, localHistories: 4096 }, "no room for weights"],
  ["hashed-perceptron", { pathTables: 0, hashedTables: 0 }, "both 0"],
  ["global-local-hashed-perceptron", { tables: 4, localTables: 5 }, "localTables must be at most tables, 4"],
  ["global-local-hashed-perceptron", { localHistories: 65536 }, "no room for weights"],
  ["adaptive-perceptron", { rows: [61] }, "rows must list 4 to 32 tables"],
  ["gehl-loop", { lengths: 8 }, "lengths must be a list of numbers"],
  ["tage", { shortest: 50, longest: 20 }, "longest must be at least 53"],
])("%s refuses %j and says why", async (id, params, reason) => {
  await expect(start(id, params)).rejects.toThrow(reason);
});
