import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { execaSync } from "execa";
import { describe, expect, test } from "vitest";
import { CALL, CONDITIONAL, INDIRECT, RETURN, TAKEN } from "../../../harness/traces/block.js";
import { findProgram } from "../../../harness/traces/record/program.js";
import { recordTrace } from "../../../harness/traces/record/record.js";
import { readBlocks } from "../../../harness/traces/store/trace-file.js";
import { cbp, temporaryFolder } from "../../support/environment.js";

const has = (command) => execaSync(command, ["--version"], { reject: false }).exitCode === 0;
const canRecord = process.platform === "linux" && process.arch === "x64" && has("qemu-x86_64") && has("gcc");

function build(name, source, ...flags) {
  const folder = temporaryFolder({ [name]: source });
  execaSync("gcc", [name, "-o", "program", "-static", ...flags], { cwd: folder });
  return { folder, program: join(folder, "program"), out: join(folder, "trace.cbpt") };
}

const buildC = (body, declarations = "") => {
  const headers = ["pthread", "signal", "stdlib", "sys/time", "unistd"].map((name) => `#include <${name}.h>\n`);
  return build("main.c", `${headers.join("")}${declarations}\nint main(void) { ${body} }`, "-pthread");
};

function addressesIn(program) {
  const symbols = execaSync("nm", [program]).stdout.split("\n");
  return Object.fromEntries(symbols.map((line) => [line.split(" ").at(-1), Number.parseInt(line, 16)]));
}

function branchesOf(trace) {
  const branches = [];
  for (const { records, ids } of readBlocks(trace)) {
    for (const id of ids) branches.push([...records.subarray(id * 4, id * 4 + 4)]);
  }
  return branches;
}

function knownProgram() {
  const built = build("known.s", readFileSync(new URL("known.s", import.meta.url)), "-nostdlib");
  const at = addressesIn(built.program);
  const branches = [
    [at.again, at.top, at.direct, CONDITIONAL | TAKEN],
    [at.again, at.top, at.direct, CONDITIONAL | TAKEN],
    [at.again, at.top, at.direct, CONDITIONAL],
    [at.direct, at.leaf, at.load, CALL | TAKEN],
    [at.leaf, at.load, at.padded, RETURN | INDIRECT | TAKEN],
    [at.pointer, at.padded, at.fill, CALL | INDIRECT | TAKEN],
    [at.padded, at.fill, at.table, RETURN | INDIRECT | TAKEN],
    [at.zero, at.counted, at.trap, CONDITIONAL | TAKEN],
    [at.spin, at.spin, at.hop, CONDITIONAL | TAKEN],
    [at.spin, at.spin, at.hop, CONDITIONAL],
    [at.hop, at.table, at.leaf, TAKEN],
    [at.switch, at.distant, at.gap, INDIRECT | TAKEN],
    [at.never, at.top, at.after, CONDITIONAL],
  ];
  return { ...built, branches };
}

/** The smallest AArch64 executable that holds these instructions, from address 0x400080. */
function aarch64Program(words) {
  const elf = Buffer.alloc(0x80 + words.length * 4);
  elf.write("\x7fELF\x02\x01\x01", "latin1");
  const header = { 16: 2, 18: 183, 20: 1, 24: 0x400080, 32: 64, 52: 64, 54: 56, 56: 1 };
  const segment = { 64: 1, 68: 5, 80: 0x400000, 96: elf.length, 104: elf.length, 112: 0x1000 };
  for (const [offset, value] of Object.entries({ ...header, ...segment })) elf.writeUInt32LE(value, Number(offset));
  for (const [index, word] of words.entries()) elf.writeUInt32LE(word, 0x80 + index * 4);
  const program = join(temporaryFolder({ program: elf }), "program");
  execaSync("chmod", ["+x", program]);
  return program;
}

describe.skipIf(!canRecord)("recording under QEMU", () => {
  test("a known program gives exactly its branches, of all six kinds, and its instruction count", async () => {
    const { program, out, branches } = knownProgram();
    const trace = await recordTrace([program], { out });
    expect(branchesOf(trace)).toEqual(branches);
    expect(trace).toMatchObject({ instructions: 28, conditional: 7, warnings: [] });
    expect(trace.concealment).toEqual({ target: false, fallthrough: false });
  });

  test.each([
    [0, 3, 0, 1],
    [2, 4, 0, 2],
    [3, 4, 1, 3],
    [6, 10, 2, 8],
    [6, 9, 2, 7],
  ])("skipping %i instructions and keeping %i gives branches %i up to %i", async (skip, instructions, from, to) => {
    const { program, out, branches } = knownProgram();
    const trace = await recordTrace([program], { out, skip, instructions });
    expect(branchesOf(trace)).toEqual(branches.slice(from, to));
    expect(trace).toMatchObject({ instructions, warnings: [] });
  });

  test("in a folder, old or new, the trace is named after the program", async () => {
    const { folder, program } = knownProgram();
    expect((await recordTrace([program], { out: folder })).path).toBe(join(folder, "program.cbpt"));
    expect((await recordTrace([program], { out: `${folder}/new/` })).path).toBe(join(folder, "new/program.cbpt"));
  });

  test("an AArch64 program gives exactly its branches too", async () => {
    const program = aarch64Program([
      0xd2800040, // 0: mov x0, #2
      0xf1000400, // 1: subs x0, x0, #1
      0x54ffffe1, // 2: b.ne 1
      0x94000009, // 3: bl 12
      0x10000101, // 4: adr x1, 12
      0xd63f0020, // 5: blr x1
      0xb5ffff40, // 6: cbnz x0, 0
      0x360000c0, // 7: tbz w0, #0, 13
      0x14000002, // 8: b 10
      0x00000000, // 9: never reached
      0xd2800bc8, // 10: mov x8, #94 (exit_group)
      0xd4000001, // 11: svc #0
      0xd65f03c0, // 12: ret
      0x10ffff61, // 13: adr x1, 8
      0xd61f0020, // 14: br x1
    ]);
    const trace = await recordTrace([program], { out: `${program}.cbpt` });
    const expected = [
      [2, 1, CONDITIONAL | TAKEN],
      [2, 1, CONDITIONAL],
      [3, 12, CALL | TAKEN],
      [12, 4, RETURN | INDIRECT | TAKEN],
      [5, 12, CALL | INDIRECT | TAKEN],
      [12, 6, RETURN | INDIRECT | TAKEN],
      [6, 0, CONDITIONAL],
      [7, 13, CONDITIONAL | TAKEN],
      [14, 8, INDIRECT | TAKEN],
      [8, 10, TAKEN],
    ];
    const at = (index) => 0x400080 + index * 4;
    expect(branchesOf(trace)).toEqual(expected.map(([pc, target, flags]) => [at(pc), at(target), at(pc + 1), flags]));
    expect(trace.instructions).toBe(17);
  });

  test("a program that never ends is stopped at the count, and the same run gives the same trace", async () => {
    const { program, out } = buildC("for (;;) if (rand() % 3) rand();");
    const first = await recordTrace([program], { out, instructions: 300_000 });
    const second = await recordTrace([program], { out, instructions: 300_000, force: true });
    expect(first.instructions).toBe(300_000);
    expect(second.digest).toBe(first.digest);
  });

  test("only the first thread is recorded, with a warning", async () => {
    const { program, out } = buildC(
      "pthread_t t; pthread_create(&t, 0, spin, 0); pthread_join(t, 0);",
      "void *spin(void *p) { for (int i = 0; i < 50000; i++); return p; }",
    );
    const trace = await recordTrace([program], { out });
    expect(trace.conditional).toBeLessThan(50_000);
    expect(trace.warnings).toEqual([expect.stringContaining("only the first")]);
  });

  test("a timer's signals add no branch that the program does not have", async () => {
    const { program, out } = buildC(
      "idle(); signal(SIGALRM, tick); setitimer(ITIMER_REAL, &(struct itimerval){{0, 2000}, {0, 2000}}, 0); do idle(); while (ticks < 20);",
      "volatile int ticks; void tick(int s) { ticks++; } void idle(void) {}",
    );
    const targets = branchesOf(await recordTrace([program], { out })).map(([, target]) => target);
    const { tick, idle } = addressesIn(program);
    expect(targets).toContain(idle);
    expect(targets).not.toContain(tick);
  });

  test.each([
    ["return 3;", {}, "exited with code 3"],
    ["raise(SIGTERM);", {}, "killed by SIGTERM"],
    ["return 0;", { instructions: 1e9 }, "instructions asked for"],
  ])("a program that does `%s` keeps its trace, with a warning", async (body, options, warning) => {
    const { program, out } = buildC(body);
    expect((await recordTrace([program], { out, ...options })).warnings).toEqual([expect.stringContaining(warning)]);
    expect(existsSync(out)).toBe(true);
  });

  test.each([
    ["fork();", {}, "started another process"],
    ['system("true");', {}, "started another process"],
    ['execl("/bin/true", "true", NULL);', {}, "replaced itself"],
    ["for (int i = 3; i < 64; i++) close(i);", {}, "closed QEMU's log"],
    ["return 0;", { skip: 1e9 }, "smaller --skip"],
    ["return 0;", { instructions: 1 }, "no conditional branch"],
  ])("a program that does `%s` with %j is refused and leaves no file", async (body, options, message) => {
    const { folder, program, out } = buildC(body);
    await expect(recordTrace([program], { out, ...options })).rejects.toThrow(message);
    expect(readdirSync(folder).sort()).toEqual(["main.c", "program"]);
  });

  test("an abort stops the program and leaves no file", async () => {
    const { folder, program, out } = buildC("for (;;) rand();");
    const controller = new AbortController();
    const onProgress = () => controller.abort();
    await expect(recordTrace([program], { out, onProgress, signal: controller.signal })).rejects.toThrow("abort");
    expect(readdirSync(folder).sort()).toEqual(["main.c", "program"]);
  });

  test("the command passes the program its options and output, and keeps a trace that is already there", async () => {
    const cwd = temporaryFolder();
    const args = ["traces", "record", "--skip", "1.5k", "--", "printf", "%s", "--force"];
    expect(await cbp(args, { cwd })).toMatchObject({ exitCode: 0, stdout: "--force" });
    expect(await cbp(args, { cwd })).toMatchObject({ exitCode: 2, stderr: expect.stringContaining("already there") });
    expect(readdirSync(cwd)).toEqual(["printf.cbpt"]);
  });

  test("without QEMU, the command says how to install it", async () => {
    const cwd = temporaryFolder();
    const result = await cbp(["traces", "record", "--", "/bin/true"], { cwd, env: { PATH: cwd } });
    expect(result).toMatchObject({ exitCode: 2, stderr: expect.stringContaining("apt-get install qemu-user") });
  });

  test("what is not a program is refused with the way to record it", () => {
    const folder = temporaryFolder({ script: "#!/usr/bin/env python3\n", text: "notes" });
    execaSync("chmod", ["+x", "script", "text"], { cwd: folder });
    expect(() => findProgram(join(folder, "script"))).toThrow("cbp traces record -- python3 ");
    expect(() => findProgram(join(folder, "text"))).toThrow("not a Linux program");
    expect(() => findProgram("no-such-program")).toThrow("./no-such-program");
  });
});

test("other systems are told that recording needs Linux", () => {
  expect(() => findProgram("ls", "darwin")).toThrow("runs on Linux");
});

test.each(["0", "1.5", "1,5M"])("--instructions %s is refused", async (count) => {
  const result = await cbp(["traces", "record", "--instructions", count, "--", "true"]);
  expect(result).toMatchObject({ exitCode: 2, stderr: expect.stringContaining("whole number") });
});
