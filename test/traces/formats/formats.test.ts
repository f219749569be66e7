import { describe, expect, test } from "vitest";
import { CALL, CONDITIONAL, INDIRECT, RETURN, TAKEN } from "../../../harness/traces/block.js";
import { recordOf } from "../../support/traces.js";
import {
  ENCODERS,
  encodeBranchnet,
  encodeBt9,
  encodeCbp1,
  encodeCbp4,
  encodeChampsim,
  encodeGatech,
  encodeSbbt,
  program,
  u8,
  u32,
} from "../encoders.js";
import { compress, read } from "../helpers.js";

/** Long enough for records to straddle the readers' windows. */
const branches = program(2500);
const records = branches.map(recordOf);
const short = program(20);

type Keep = (record: number[]) => number[];
const all: Keep = (record) => record;
const noFallthrough: Keep = ([pc, target, , flags]) => [pc, target, 0, flags];
const takenTargets: Keep = ([pc, target, fallthrough, flags]) => [pc, flags & TAKEN ? target : 0, fallthrough, flags];

const directCalls: Keep = ([pc, target, , flags]) => [pc, target, 0, flags & CALL ? flags & ~INDIRECT : flags];

/** What each format keeps of a branch, and how many instructions its encoder spends on one. */
const EXPECTED: Record<keyof typeof ENCODERS, [Keep, number | null]> = {
  cbp1: [all, 1],
  cbp2: [(record) => (record[3] & TAKEN ? noFallthrough : takenTargets)(record), null],
  cbp4: [([pc, target, , flags]) => [pc, target, 0, flags & INDIRECT ? flags & ~CALL : flags], 2],
  cbp2025: [takenTargets, 3],
  "cbp-ng": [takenTargets, 3],
  champsim: [(record) => takenTargets(noFallthrough(record)), 2],
  cloudsuite: [(record) => takenTargets(noFallthrough(record)), 2],
  sbbt: [noFallthrough, 5],
  bt9: [all, 5],
  gatech: [(record) => (record[3] & CONDITIONAL ? noFallthrough(record) : []), 2],
  branchnet: [directCalls, null],
  "branch-net": [directCalls, null],
  csv: [all, 5],
};

describe.each(Object.keys(ENCODERS) as (keyof typeof ENCODERS)[])("%s", (format) => {
  const encode = ENCODERS[format];

  test("is recognised by its content, and gives its branches and instruction count", async () => {
    const [keep, perBranch] = EXPECTED[format];
    const trace = await read(encode(branches));
    expect(trace.records.join(" ")).toBe(
      records
        .map(keep)
        .filter((record) => record.length > 0)
        .join(" "),
    );
    expect(trace.instructions).toBe(perBranch && perBranch * branches.length);
  });

  test("reads the same when the format is named, and in gzip", async () => {
    const { digest } = await read(encode(short));
    expect((await read(compress("gzip", encode(short)), format)).digest).toBe(digest);
  });

  test("is an error that names the file when cut in a record, or anywhere in its compression", async () => {
    const whole = encode(short);
    await expect(read(whole.subarray(0, format === "bt9" ? -20 : -3))).rejects.toThrow(
      /sample: (it is cut short|line \d+)/,
    );
    const packed = compress("gzip", whole);
    for (const length of [packed.length >> 1, packed.length - 8, packed.length - 1]) {
      await expect(read(packed.subarray(0, length))).rejects.toThrow(/sample: its gzip data is cut short/);
    }
  });
});

test("the same branches in two formats are one trace", async () => {
  const csv = ENCODERS.csv(short).toString().replace(/\d+/, String(short.length));
  expect((await read(csv)).digest).toBe((await read(encodeCbp1(short))).digest);
});

test("an SBBT file cut between two records is an error", async () => {
  await expect(read(encodeSbbt(short).subarray(0, -32))).rejects.toThrow(
    "it has 118 branches, and its header says 120",
  );
});

test("a newer SBBT version is refused by its number", async () => {
  await expect(read(encodeSbbt(short).fill(2, 5, 6))).rejects.toThrow("version 2.0.0 of SBBT");
});

test("a BT9 file may lack its EOF line only if no entry is missing", async () => {
  const text = encodeBt9(short)
    .toString()
    .replace(/EOF.*\n/, "");
  expect((await read(text)).branches).toBe(short.length);
  await expect(read(text.replace(/\d+\n$/, ""))).rejects.toThrow(
    "its sequence has 120 entries, and its header says 121",
  );
});

test("BT9 keeps a conditional return's kind, and reports an undefined edge by its line", async () => {
  const text = encodeBt9(short).toString();
  const trace = await read(text.replace("RET+DIR+UCD", "RET+IND+CND"));
  expect(trace.records[3][3]).toBe(RETURN | INDIRECT | CONDITIONAL | TAKEN);
  const line = text.split("\n").indexOf("EOF # end") + 1;
  await expect(read(text.replace("EOF", "999\nEOF"))).rejects.toThrow(
    `line ${line} ("999") names an edge that is not defined`,
  );
});

test("a ChampSim branch in the last record counts, with no target", async () => {
  const trace = await read(encodeChampsim([{ pc: 0x1000, taken: true }]).subarray(0, 64));
  expect(trace.records).toEqual([[0x1000, 0, 0, CONDITIONAL | TAKEN]]);
});

test.each([
  ["champsim", 64, 12],
  ["cloudsuite", 96, 14],
])("%s's other branches are conditional when --format says so", async (format, size, firstRead) => {
  const bytes = encodeChampsim(
    [true, true, false].map((taken) => ({ pc: 0x1000, taken })),
    { cloudsuite: size === 96 },
  );
  // A branch that reads the stack pointer and does not write it fits no kind.
  for (const record of [2, 4]) bytes[record * size + firstRead + 2] = 6;
  const flagsAs = async (option?: string) => (await read(bytes, option)).records.map((record) => record[3]);
  expect(await flagsAs()).toEqual([CONDITIONAL | TAKEN, TAKEN, 0]);
  expect(await flagsAs(`${format}:other-conditional`)).toEqual([CONDITIONAL | TAKEN, CONDITIONAL | TAKEN, CONDITIONAL]);
  await expect(flagsAs(`${format}:other`)).rejects.toThrow("It takes only other-conditional");
});

test("BranchNet's two sizes of record are told apart where the length fits both", async () => {
  const some = branches.slice(0, 18 * 13);
  expect((await read(encodeBranchnet(some, { opcodes: true }))).digest).toBe(
    (await read(encodeBranchnet(some))).digest,
  );
});

test.each([
  ["Georgia Tech", encodeGatech, 48, 8, "instruction"],
  ["BranchNet", encodeBranchnet, 18, 17, "branch"],
])("an invalid %s record is reported by its number", async (name, encode, size, type, unit) => {
  const bytes = encode(branches);
  bytes[14_999 * size + type] = 7;
  await expect(read(bytes)).rejects.toThrow(`${unit} 15000 is not a valid ${name} record`);
});

test("an invalid CBP-4 record is reported by its number", async () => {
  const bytes = encodeCbp4(branches);
  bytes[28_000 * 10 + 8] = 9;
  await expect(read(bytes)).rejects.toThrow("instruction 28001 is not a valid CBP-4 record");
});

test("CBP-2 ignores a push on a full return stack", async () => {
  const literal = (code: number, pc: number, next: number) => [u8(code), u32(pc, next)];
  const calls = Array.from({ length: 101 }, (_, depth) => literal(0x50, 0x1000 + depth * 16, 0x9000 + depth));
  const trace = await read(
    Buffer.concat([
      ...literal(0x10, 0x500, 0x9064),
      // Leaves a return in the first way of the set that the last call selects, with a stamp above 0.
      ...literal(0x70, 0x9070, 0x600),
      ...calls.flat(),
      u8(0x82, 8),
    ]),
  );
  expect(trace.records.at(-1)?.slice(0, 2)).toEqual([0x9070, 0x1000 + 99 * 16 + 5 + 2]);
});

test("--format overrules recognition, and a misspelt one gets a suggestion", async () => {
  await expect(read(encodeCbp4(short), "sbbt")).rejects.toThrow('does not start with "SBBT"');
  await expect(read(encodeCbp4(short), "champsin")).rejects.toThrow(/Did you mean .?champsim/);
});

test.each([
  ["nothing", "", "it is empty"],
  ["zeros", Buffer.alloc(6400), "in no known format"],
  ["a web page", "<!DOCTYPE html><title>404</title>", "it is a web page"],
  ["prose", "These are the traces for lab 1.\nRun 2 predictors on them.\n", "in no known format"],
  ["the start of a zip archive", "PK\x03\x04....", "its zip data is cut short"],
  ["a program", Buffer.concat([Buffer.from("\x7fELF\x02\x01\x01")], 64), "it is a program, not a trace"],
  ["LZ4", "\x04\x22\x4d\x18....", "lz4 -d"],
  ["only jumps", ENCODERS.csv([{ pc: 64, kind: "jump", taken: true }]), "no conditional branch"],
])("a file of %s is refused with the reason", async (_, content, reason) => {
  await expect(read(content)).rejects.toThrow(reason);
});
