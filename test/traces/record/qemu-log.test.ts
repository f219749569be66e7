import fc from "fast-check";
import { expect, test } from "vitest";
import { CONDITIONAL, TAKEN } from "../../../harness/traces/block.js";
import { Execution } from "../../../harness/traces/record/execution.js";
import { QemuLog } from "../../../harness/traces/record/qemu-log.js";
import { x86_64 } from "../../../harness/traces/record/x86-64.js";

const listing = (...lines) => `----------------\nIN: main\n${lines.join("\n")}\n\n`;
const run = (host, pc, thread = 0) =>
  `Trace ${thread}: 0x7f57b4000${host} [00000000/0000000000${pc}/1040c0b3/00000200] \n`;

const loop = listing(
  "0x00401000:  ff c9                    decl     %ecx",
  "0x00401002:  75 fc      jne      0x401000",
);
const exit = listing("0x00401004:  0f 05                    syscall  ");
const [runLoop, runExit] = [run("a00", "401000"), run("b40", "401004")];
const taken = [0x401002, 0x401000, 0x401004, CONDITIONAL | TAKEN];
const untaken = [0x401002, 0x401000, 0x401004, CONDITIONAL];
const twoTrips = { branches: [taken, untaken], instructions: 5 };

function read(...pieces) {
  const branches = [];
  const execution = new Execution({ skip: 0, instructions: Infinity }, { add: (...branch) => branches.push(branch) });
  const log = new QemuLog(x86_64, execution);
  for (const piece of pieces) log.write(Buffer.from(piece));
  log.end();
  return { branches, instructions: execution.executed };
}

test("the log reads the same wherever the pipe cuts it", () => {
  const text = loop + runLoop + runLoop + exit + runExit;
  const cutsAgree = fc.property(fc.nat(text.length), fc.nat(text.length), (first, length) => {
    expect(read(text.slice(0, first), text.slice(first, first + length), text.slice(first + length))).toEqual(twoTrips);
  });
  fc.assert(cutsAgree, { seed: 1 });
});

test("a QEMU built without a disassembler, which lists bare bytes, gives the same branches", () => {
  const bareLoop = listing("0x00401000:  ", "OBJD-T: ffc9", "OBJD-T: 75fc");
  expect(read(bareLoop, runLoop, runLoop, listing("0x00401004:  ", "OBJD-T: 0f05"), runExit)).toEqual(twoTrips);
});

test("a stretch that was entered but stopped before it ran is not counted", () => {
  const stopped = "Stopped execution of TB chain before 0x7f57b4000a00 [0000000000401000] \n";
  expect(read(loop, runLoop, runLoop, stopped, runLoop, exit, runExit)).toEqual(twoTrips);
});

test("another thread may translate the code, run it, and leave a system call unfinished", () => {
  const other = run("a00", "401000", 1);
  expect(read(loop, other, runLoop, other, "77 futex(1,2)", runLoop, " = 0\n", exit, runExit)).toEqual(twoTrips);
});

test("code that is translated anew replaces what lay in its place", () => {
  expect(read(loop, runLoop, runLoop, exit, run("a00", "401004"))).toEqual(twoTrips);
});

test("a branch whose outcome a signal hides is left out", () => {
  const signal = "--- SIGALRM {si_signo=SIGALRM} ---\n";
  expect(read(loop, runLoop, runLoop, signal, exit, runExit)).toEqual({ branches: [taken], instructions: 5 });
});

test("a log without machine code asks for a newer QEMU", () => {
  expect(() => read(listing("0x00401000:  dec    %ecx"))).toThrow("Install QEMU");
  expect(() => read(runLoop)).toThrow("Install QEMU");
});
