import { describe, expect, test } from "vitest";
import { CALL, CONDITIONAL, INDIRECT, RETURN } from "../../../../harness/traces/block.js";
import { kindOfWord, NOT_A_BRANCH } from "../../../../harness/traces/formats/text/kinds.js";
import { UNKNOWN_WORD } from "../../../../harness/traces/formats/text/values.js";
import { recordOf } from "../../../support/traces.js";
import { ENCODERS, textOf } from "../../encoders.js";
import { read } from "../../helpers.js";
import { type Step, walk } from "../../walk.js";

type Line = Parameters<typeof textOf>[1];

const branches = walk(400);
const everyKind = walk(400, 2, { kinds: true });
const bare = (steps: Step[]) => steps.map(recordOf).map(([pc, , , flags]) => [pc, 0, 0, flags]);
const withTargets = (steps: Step[]) => steps.map(recordOf).map(([pc, target, , flags]) => [pc, target, 0, flags]);
const prefixed = textOf(branches, ({ pc, bit, target }) => `0x${pc} ${bit} 0x${target}`);
const plain = textOf(branches, ({ pc, taken }) => `${pc} ${taken ? "t" : "n"}`);

describe("lines around the branches", () => {
  test.each([
    ["8 1 20 2 local_history global_tables\n", ""],
    ["16 1 4\n", ""],
    ["1024 0\n12 1 1 1\n", ""],
    ["12\n", ""],
    ["START\n", "STOP"],
    ["=== run 1 ===\n", "=========\nTotal branches: 400, exit status 0\n"],
    ["<trace>\n", "</trace>\n"],
    ["", "-1\n"],
  ])("%j and %j are passed over", async (above, below) => {
    expect(await read(above + prefixed + below)).toMatchObject({ records: withTargets(branches), warnings: [] });
  });

  test("settings are told from addresses without 0x too", async () => {
    expect((await read(`10 1 4 0 gshare\n${plain}`)).records).toEqual(bare(branches));
  });

  test("unknown last words get a warning, and a marker among the branches is an error", async () => {
    expect((await read(`${plain}Segmentation fault\n`)).warnings).toEqual([
      expect.stringContaining('line 401 ("Segmentation fault")'),
    ]);
    await expect(read(`${plain}END\n${plain}`)).rejects.toThrow('line 401 ("END")');
  });

  test("a simulator's totals mark its predictions, unless the columns are named", async () => {
    const text = `${plain}Mispredictions: 31 of 400\n`;
    await expect(read(text)).rejects.toThrow(/line 401 .* simulator's totals/);
    expect((await read(text, "text:pc,taken")).records).toEqual(bare(branches));
  });
});

test.each(["_", "/", "-", "->", "@", "~"])("fields may be joined by %s", async (joint) => {
  const text = textOf(branches, ({ pc, target, bit }) => [pc, target, bit].join(joint));
  expect((await read(text)).records).toEqual(withTargets(branches));
});

test("an address whose digits are grouped by _ is not taken for two", async () => {
  await expect(read(textOf(branches, ({ pc, bit }) => `00${pc.slice(0, 2)}_${pc.slice(2)} ${bit}`))).rejects.toThrow(
    "Cannot read",
  );
});

describe("a column of words", () => {
  test.each([
    "DirectCond DirectUncond CallDirect IndirectUncond Return",
    "BRANCH_CONDITIONAL BRANCH_DIRECT_JUMP BRANCH_DIRECT_CALL BRANCH_INDIRECT BRANCH_RETURN",
    "OPTYPE_JMP_DIRECT_COND OPTYPE_JMP_DIRECT_UNCOND OPTYPE_CALL_DIRECT_UNCOND OPTYPE_JMP_INDIRECT_UNCOND OPTYPE_RET_UNCOND",
    "CF_CBR CF_BR CF_CALL CF_IBR CF_RET",
    "branch jump call ijump ret",
    "bgeu j jal jr ret",
    "b.ne b bl bx ret",
    "JNZ JMP CALLQ JMP_REG RETQ",
  ])("gives the kinds as %s", async (words) => {
    const kinds = ["conditional", "jump", "call", "indirect-jump", "return"];
    const line: Line = ({ pc, kind, bit, target }) => `${pc} ${words.split(" ")[kinds.indexOf(kind)]} ${bit} ${target}`;
    expect((await read(textOf(everyKind, line))).records).toEqual(withTargets(everyKind));
    expect((await read(`pc type taken target\n${textOf(everyKind, line)}`)).records).toEqual(withTargets(everyKind));
  });

  test.each<[string, (step: Required<Step> | { pc: number }) => string]>([
    ["a tool calls every branch a jump", ({ pc }) => (pc === branches[0].pc ? "JMP_REG" : "JMP_IMM")],
    ["they are all conditional", ({ pc }) => ["beq", "bne", "blt"][pc % 3]],
    ["they name functions", ({ pc }) => ["main", "quick_sort", "partition"][pc % 3]],
  ])("leaves every line conditional where %s", async (_, word) => {
    const text = textOf(branches, ({ pc, bit, branch }) => `${pc} ${bit} ${word(branch)}`);
    expect((await read(text)).records).toEqual(bare(branches));
  });

  test("is not guessed at where an unknown word is always taken", async () => {
    const text = textOf(
      everyKind,
      ({ pc, bit, kind }) => `${pc} ${bit} ${kind === "conditional" ? "bedingt" : "sprung"}`,
    );
    await expect(read(text)).rejects.toThrow(/what column 3 .* --format/);
  });

  test.each([
    ["condBranchInstClass", CONDITIONAL],
    ["JMP+IND+CND", CONDITIONAL | INDIRECT],
    ["conditional-return", CONDITIONAL | RETURN | INDIRECT],
    ["CallIndirect", CALL | INDIRECT],
    ["NoBranch", NOT_A_BRANCH],
    ["recall", UNKNOWN_WORD],
  ])("knows what %s is", (word, meaning) => {
    expect(kindOfWord(word)).toBe(meaning);
  });

  test("may be the outcome, once the word for taken is named", async () => {
    const text = textOf(branches, ({ pc, taken }) => `${pc} ${taken ? "Hopped" : "fell"}`);
    await expect(read(text)).rejects.toThrow("--format text:pc,taken=");
    expect((await read(text, "text:pc,taken=hopped")).records).toEqual(bare(branches));
    await expect(read(`${text}4a0 slid\n`, "text:pc,taken=hopped")).rejects.toThrow("line 401");
    await expect(read(text, "text:pc,taken=0")).rejects.toThrow("not-taken");
  });
});

test.each<[string, (index: number) => string]>([
  ["in hexadecimal", (index) => (index * 5 + 9).toString(16).padStart(8, "0")],
  ["with 0x", (index) => `0x${(0x500000 + index * 7).toString(16)}`],
  ["that two branches may share", (index) => String(70_000 + Math.floor(index * 0.8))],
  ["that is a time", (index) => (index * 0.013 + 0.5).toFixed(4)],
])("an instruction number %s is no address, and no count", async (_, number) => {
  const trace = await read(textOf(branches, ({ pc, bit }, index) => `${number(index)} ${pc} ${bit}`));
  expect(trace).toMatchObject({ records: bare(branches), instructions: null });
});

describe("with a line for every instruction", () => {
  const instructions = branches.reduce((sum, { before }) => sum + before.length + 1, 0);

  test.each<[string, string, (pc: string) => string, (pc: string, bit: number) => string, string?]>([
    ["a heading", "PC,Is Branch,Taken\n", (pc) => `${pc},0,0`, (pc, bit) => `${pc},1,${bit}`],
    ["empty outcomes", "pc,branch,taken\n", (pc) => `${pc},false,`, (pc, bit) => `${pc},true,${bit}`],
    ["no heading", "", (pc) => `${pc} 0 0`, (pc, bit) => `${pc} 1 ${bit}`],
    ["the outcome first", "", (pc) => `0 0 ${pc}`, (pc, bit) => `${bit} 1 ${pc}`],
    ["a dash for no outcome", "", (pc) => `${pc} -`, (pc, bit) => `${pc} ${bit ? "T" : "N"}`],
    ["a kind", "", (pc) => `${pc} NoBranch 0`, (pc, bit) => `${pc} DirectCond ${bit}`],
    ["named columns", "", (pc) => `${pc} 0`, (pc, bit) => `${pc} 1 ${bit}`, "text:pc,branch,taken"],
  ])("and %s, the others are counted and not predicted", async (_, heading, other, branch, format) => {
    const lines = branches.flatMap(({ pc, taken, before }) => [
      ...before.map((address) => other(address.toString(16))),
      branch(pc.toString(16), Number(taken)),
    ]);
    expect(await read(heading + lines.join("\n"), format)).toMatchObject({ records: bare(branches), instructions });
  });

  test("a flag that is always set gives no count, and one that contradicts the outcome is an error", async () => {
    const text = `pc,is_branch,taken\n${textOf(branches, ({ pc, bit }) => `${pc},1,${bit}`)}`;
    expect((await read(text)).instructions).toBeNull();
    await expect(read(`${text}4a0,0,1\n`)).rejects.toThrow(/line 402 .* marked as no branch/);
  });
});

describe("numbers that a spreadsheet rewrote", () => {
  test.each<[string, Line]>([
    ["0E+00", ({ pc, bit }) => `0x${pc},${bit ? 1 : "0E+00"}`],
    ["1.00E+00", ({ pc, bit }) => `0x${pc},${bit}.00E+00`],
    ["1,00", ({ pc, bit }) => `0x${pc};${bit},00`],
    ["4,200,964", ({ branch, bit }) => `"${branch.pc.toLocaleString("en-US")}",${bit}`],
    ["4.200.964", ({ branch, bit }) => `${branch.pc.toLocaleString("de-DE")};${bit}`],
    ["4200964.0", ({ branch, bit }) => `${branch.pc}.0,${bit}.0`],
    [
      "4.200964000000e+06",
      ({ branch, bit }) => `${branch.pc.toExponential(12).replace("+", "+0")} ${bit}.000000000000e+00`,
    ],
    ['="401a04"', ({ pc, bit }) => `="${pc}",${bit}`],
  ])("are read when written as %s", async (_, line) => {
    expect((await read(textOf(branches, line))).records).toEqual(bare(branches));
  });

  test("are refused where digits are lost", async () => {
    await expect(read(`${plain}4.01E+12 t\n`)).rejects.toThrow(/line 401 .* a spreadsheet took for a number/);
    await expect(read(textOf(branches, ({ bit }) => `1.4048E+14,${bit}`))).rejects.toThrow(/line 1 .* a spreadsheet/);
  });
});

describe("a warning", () => {
  const warningsOf = async (content: string | Buffer) => (await read(content)).warnings;

  test.each([
    ["in its last address", prefixed.slice(0, -3), "shorter than the others"],
    ["before its closing marker", `BEGIN\n${plain}`, "no line closes it"],
    ["before the count that it announces", `# branches: 1,000\n${plain}`, "announces 1,000 branches, and has 400"],
    ["at the end of a disk block", `${" ".repeat(4097 - plain.length)}${plain.trimEnd()}`, "exactly 4 KiB"],
  ])("says that a file seems cut short %s", async (_, text, sign) => {
    expect(await warningsOf(text)).toEqual([expect.stringMatching(new RegExp(`cut short.*${sign}`))]);
  });

  test("is not given for a missing last line end alone", async () => {
    expect(await warningsOf(prefixed.trimEnd())).toEqual([]);
  });

  test("says that a trace of the addresses that ran next looks misread", async () => {
    expect(
      await warningsOf(
        textOf(
          walk(400).map((step) => ({ ...step, target: step.target + 2 })),
          ({ next, bit }) => `${next} ${bit}`,
        ),
      ),
    ).toEqual([expect.stringContaining("none ever goes both ways")]);
  });

  test.each<[string, (pc: bigint) => string]>([
    ["hexadecimal", (pc) => pc.toString(16)],
    ["decimal", (pc) => pc.toString()],
  ])("names branches that share their low 32 bits, in %s", async (_, spell) => {
    const text = (high: (index: number) => bigint) =>
      textOf(branches, ({ branch, bit }, index) => `${spell((high(index) << 32n) + BigInt(branch.pc))} ${bit}`);
    expect(await warningsOf(text((index) => (index < 200 ? 0xfffffffen : 0xffffffffn)))).toEqual([
      expect.stringMatching(/low 32 bits .* 0xfffffffe0040\w+ and 0xffffffff0040/),
    ]);
    expect(await warningsOf(text((index) => BigInt(branches[index].pc % 7) + 1n))).toEqual([]);
  });

  test.each([
    ["branchnet", 18, 0],
    ["gatech", 96, 48],
    ["champsim", 128, 0],
    ["sbbt", 16, 24],
  ] as const)("names them in %s too", async (format, size, start) => {
    const bytes = ENCODERS[format](branches);
    expect(await warningsOf(bytes)).toEqual([]);
    bytes[start + 300 * size + 6] = 0x10;
    expect(await warningsOf(bytes)).toEqual([expect.stringContaining("low 32 bits")]);
  });
});
