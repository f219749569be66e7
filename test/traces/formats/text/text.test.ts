import { describe, expect, test } from "vitest";
import { CONDITIONAL, TAKEN } from "../../../../harness/traces/block.js";
import { csvOf, recordOf } from "../../../support/traces.js";
import { program, textOf } from "../../encoders.js";
import { compress, read } from "../../helpers.js";

type Line = Parameters<typeof textOf>[1];

const everyKind = program(40);
const branches = everyKind.filter(({ kind }) => kind === undefined);
const records = branches.map(recordOf);
const bare = records.map(([pc, , , flags]) => [pc, 0, 0, flags]);
const withTargets = records.map(([pc, target, , flags]) => [pc, target, 0, flags]);
const takenTargets = records.map(([pc, target, , flags]) => [pc, flags & TAKEN ? target : 0, 0, flags]);
const withNext = records.map(([pc, target, next, flags]) =>
  flags & TAKEN ? [pc, target, 0, flags] : [pc, 0, next, flags],
);

describe("columns are inferred", () => {
  test.each<[string, Line, number[][]]>([
    ["pc t", ({ pc, taken }) => `${pc} ${taken ? "t" : "n"}`, bare],
    ["0xpc\t1", ({ pc, bit }) => `0x${pc}\t${bit}`, bare],
    ["NT:pc", ({ pc, taken }) => `${taken ? "T" : "NT"}:${pc}`, bare],
    ["pc not taken", ({ pc, taken }) => `${pc} ${taken ? "Taken" : "Not Taken"}`, bare],
    ["pc | true", ({ pc, taken }) => `ffffffff${pc} | ${taken}`, bare],
    ['"pc","1"', ({ pc, bit }) => `"0x${pc}","${bit}"`, bare],
    ["pc,1.0", ({ pc, bit }) => `0x${pc},${bit}.0`, bare],
    ["JSON lines", ({ pc, taken }) => JSON.stringify({ pc: `0x${pc}`, taken }), bare],
    ["pc=… taken=1", ({ pc, bit }) => `pc=0x${pc} taken=${bit}`, bare],
    ["index,pc,1", ({ pc, bit }, index) => `${index},0x${pc},${bit}`, bare],
    ["clock pc 1", ({ pc, bit }, index) => `${1000 + index * 7} 0x${pc} ${bit}`, bare],
    ["pc -> target T", ({ pc, target, taken }) => `${pc} -> ${target} ${taken ? "T" : "N"}`, withTargets],
    ["pc 1 next", ({ pc, next, bit }) => `${pc} ${bit} ${next}`, withNext],
    ["next pc 1", ({ pc, next, bit }) => `${next} ${pc} ${bit}`, withNext],
    ["pc T [target]", ({ pc, target, taken }) => (taken ? `${pc} T ${target}` : `${pc} N`), takenTargets],
    ["[target],pc,1", ({ pc, target, bit }) => `${bit ? target : ""},${pc},${bit}`, takenTargets],
    ["pc - 0", ({ pc, target, bit }) => `${pc} ${bit ? target : "-"} ${bit}`, takenTargets],
    ["fallthrough target pc 1", ({ pc, target, fallthrough, bit }) => `${fallthrough} ${target} ${pc} ${bit}`, records],
  ])("in %s", async (_, line, expected) => {
    const trace = await read(textOf(branches, line));
    expect(trace.records).toEqual(expected);
    expect(trace.instructions).toBeNull();
  });

  test.each([
    ["taken conditional call return direct", [0, 1, 2, 3, 4]],
    ["direct return call conditional taken", [4, 3, 2, 1, 0]],
  ])("among the flags %s", async (_, order) => {
    const text = textOf(everyKind, ({ pc, target, kind, taken }) => {
      const flags = [
        taken,
        kind === "conditional",
        /call/.test(kind),
        kind === "return",
        !/indirect|return/.test(kind),
      ];
      return [pc, target, ...order.map((place) => Number(flags[place]))].join("\t");
    });
    expect((await read(text)).records).toEqual(
      everyKind.map(recordOf).map(([pc, target, , flags]) => [pc, target, 0, flags]),
    );
  });

  test("with the target before the pc, from where taken branches land", async () => {
    const { records } = await read(textOf(everyKind, ({ pc, target, bit }) => `${bit};${target};${pc}`));
    expect(records.map((record) => record.slice(0, 2))).toEqual(everyKind.map(({ pc, target }) => [pc, target]));
  });

  test("from a heading, which may be a comment and may name columns that are not needed", async () => {
    const rows = textOf(branches, ({ pc, target, bit }) => `${1 - bit},"f(a, b)",${bit},${target},${pc}`);
    expect((await read(`Predicted,Function,Outcome,Jump Target,Branch Address\n${rows}`)).records).toEqual(withTargets);
    const swapped = textOf(branches, ({ pc, bit }) => `${pc} ${1 - bit}`);
    expect((await read(`# pc not_taken\n${swapped}`)).records).toEqual(bare);
    expect((await read(`pc not_taken\n-- ---------\n${swapped}`)).records).toEqual(bare);
  });

  test("with one line per micro-operation, counting instructions", async () => {
    const line = (first: string, flags: string, taken: string) =>
      `${first} -1 -1 -1 ${flags} ${taken} - 0 0 4a0012 4a0100 OP OP\n`;
    const trace = await read(
      line("1 4a000c", "W", "-") + line("2 4a000c", "-", "-") + line("1 4a0010", "R", "N") + line("1 4a0020", "-", "T"),
    );
    expect(trace.instructions).toBe(3);
    expect(trace.records).toEqual([
      [0x4a0010, 0x4a0100, 0x4a0012, CONDITIONAL],
      [0x4a0020, 0x4a0100, 0x4a0012, TAKEN],
    ]);
  });
});

describe("the base of addresses", () => {
  const varied = Array.from({ length: 300 }, (_, index) => `${140480950111315 + index * 37} ${index % 2}\n`).join("");

  test("is decimal where many addresses lack a letter, and only the low 32 bits are kept", async () => {
    expect((await read(varied)).records[0][0]).toBe(140480950111315 % 2 ** 32);
  });

  test("is hexadecimal for the whole file when a letter comes late", async () => {
    const trace = await read(`${"400100 t\n400128 n\n".repeat(40_000)}40012c t\n`);
    expect(trace.records[0][0]).toBe(0x400100);
  });

  test("is asked for where a few digits could be either", async () => {
    const text = "400100 t\n400128 n\n";
    await expect(read(text)).rejects.toThrow(
      /400100, could be decimal or hexadecimal.*--format text:decimal or --format text:hex/,
    );
    expect((await read(text, "text:hex")).records[0][0]).toBe(0x400100);
    expect((await read(text, "text:decimal")).records[0][0]).toBe(400100);
  });

  test("is not changed by one faulty line", async () => {
    await expect(read(`${varied}14048095011a315 1\n`)).rejects.toThrow(/line 301 .* in decimal like the others/);
  });
});

describe("an ambiguous file says what is unclear, and --format settles it", () => {
  test.each<[string, Line, string, string]>([
    [
      "two outcomes",
      ({ pc, bit }, index) => `${pc} ${index % 2} ${bit}`,
      "any of columns 2, 3 could be the outcome",
      "pc,skip,taken",
    ],
    ["a code", ({ pc, bit }, index) => `${pc} ${2 + (index % 5)} ${bit}`, 'what column 2 ("2") holds', "pc,skip,taken"],
    [
      "a word that changes at one branch",
      ({ pc, bit }, index) => `${pc} ${bit} ${index % 5 ? "good" : "poor"}`,
      'what column 3 ("poor") holds',
      "pc,taken,skip",
    ],
  ])("with %s", async (_, line, unclear, columns) => {
    const text = textOf(branches, line);
    await expect(read(text)).rejects.toThrow(`${unclear}; name its columns in order with --format`);
    expect((await read(text, `text:${columns}`)).records).toEqual(bare);
  });

  test("with a flag that first changes after the lines that were examined", async () => {
    const text = `${"4a0 1 1\n4a0 0 1\n".repeat(3000)}4b0 1 0\n`;
    await expect(read(text)).rejects.toThrow(/line 6001 .* column 3, whose meaning is unclear/);
    expect((await read(text, "text:pc,taken,conditional")).conditional).toBe(6000);
  });

  test.each([
    ["target,taken", 'no pc, and the column that could be it is called "target"'],
    ["pc,mispredicted", 'no outcome, and the column that could be it is called "mispredicted"'],
  ])("with the heading %s", async (heading, unclear) => {
    const text = `${heading}\n${textOf(branches, ({ pc, bit }) => `${pc},${bit}`)}`;
    await expect(read(text)).rejects.toThrow(unclear);
    expect((await read(text, "text:pc,taken")).records).toEqual(bare);
  });

  test("but not with a misspelt or incomplete list of columns", async () => {
    await expect(read("4a0 1\n", "text:pc,takn")).rejects.toThrow(/Did you mean .?taken/);
    await expect(read("4a0 1\n", "text:pc,target")).rejects.toThrow("pc and taken among them");
  });
});

describe.each([
  ["the CSV layout", csvOf(everyKind)],
  ["a course's layout", textOf(branches, ({ pc, taken }) => `${pc} ${taken ? "t" : "n"}`)],
])("%s gives the same trace", (_, clean) => {
  const utf16 = (text: string) => Buffer.from(text, "utf16le");
  const eachRow = (edit: (line: string) => string) => (text: string) => text.replace(/^[^#\n].*/gm, edit);

  test.each<[string, (text: string) => string | Buffer]>([
    ["a byte-order mark", (text) => `\ufeff${text}`],
    ["UTF-16", (text) => utf16(`\ufeff${text.replaceAll("\n", "\r\n")}`)],
    ["big-endian UTF-16", (text) => utf16(`\ufeff${text}`).swap16()],
    ["UTF-16 without a mark, in gzip", (text) => compress("gzip", utf16(text))],
    ["CRLF", (text) => text.replaceAll("\n", "\r\n")],
    ["CR alone", (text) => text.replaceAll("\n", "\r")],
    ["no last line end", (text) => text.trimEnd()],
    ["blank lines", (text) => `\n \n${text.replaceAll("\n", "\n\n")}\t\n`],
    ["a title", (text) => `Branch trace of gcc, run 1 of 20\n${text}`],
    ["a title in a legacy code page", (text) => Buffer.from(`Spr\xfcnge 2024\n----\n${text}`, "latin1")],
    ["comments", (text) => `// made by hand\n${eachRow((line) => `${line} # note`)(text)}#eof\n`],
    ["semicolons", eachRow((line) => line.replace(/[, ]/g, ";"))],
    ["tabs", eachRow((line) => line.replace(/[, ]/g, "\t"))],
    ["padding", eachRow((line) => `  ${line.replace(/[, ]/g, " $& ")} `)],
    ["upper case", (text) => text.toUpperCase()],
    [
      "a spreadsheet's empty cells",
      (text) => `${eachRow((line) => line.replace(" ", ","))(text).replaceAll("\n", ",,\n")},,,\n`,
    ],
    ["every cell quoted", (text) => eachRow((line) => line.replace(" ", ","))(text).replace(/[^,\n]+/g, '"$&"')],
  ])("with %s", async (_, vary) => {
    expect((await read(vary(clean))).digest).toBe((await read(clean)).digest);
  });
});

describe("a bad line is reported with its number", () => {
  const lines = textOf(branches, ({ pc, bit }) => `0x${pc} ${bit}`).split("\n");

  test.each([
    ["0x80401a1g 1", "should have an address in column 1"],
    ["0x80401a10 2", "should have an outcome"],
    ["0x80401a10", "should have an outcome"],
    ["0x80401a10 1 0x80401a10 1", "has 4 columns, not 2"],
    ["0x11112222333344445 1", "should have an address"],
  ])("when it is %s, first, in the middle or last", async (bad, problem) => {
    for (const at of [0, 60, lines.length - 1]) {
      await expect(read(lines.toSpliced(at, 0, bad).join("\r\n"))).rejects.toThrow(
        `line ${at + 1} ("${bad}") ${problem}`,
      );
    }
  });

  test("in the CSV layout, counting comments and blank lines", async () => {
    const csv = csvOf(everyKind);
    await expect(read(csv.replace("taken\n", "taken\n\n").replace("return", "retrun"))).rejects.toThrow(
      /line 7 .* one of conditional, jump/,
    );
    await expect(read(csv.replace(/\d+/, "many"))).rejects.toThrow(/line 1 .* whole number of instructions/);
    await expect(read(`${csv}# instructions: 7\n`)).rejects.toThrow(/line 243 .* contradicts/);
  });

  test("when it holds a control character", async () => {
    await expect(read(lines.toSpliced(2, 0, "0x4a\0 1").join("\n"))).rejects.toThrow('line 3 ("0x4a\\u0000 1")');
  });

  test("when it has no end", async () => {
    await expect(read(`${lines.join("\n")}${"1".repeat(100_000)}`)).rejects.toThrow("line 121 is over 64 KiB long");
  });
});

test("the instruction count may come last, and cannot be less than the branches", async () => {
  expect((await read(`${csvOf(branches, null)}# instructions: 1,000\n`)).instructions).toBe(1000);
  await expect(read(csvOf(branches, 5))).rejects.toThrow("claims 5 instructions, fewer than its 120 branches");
});

test("a count above the branches must be theirs", async () => {
  const text = textOf(branches, ({ pc, bit }) => `${pc} ${bit}`);
  expect((await read(`120\n${text}`)).records).toEqual(bare);
  await expect(read(`121\n${text}`)).rejects.toThrow("neither a branch nor the count of the 120 that follow");
});
