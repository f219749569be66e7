import { execaSync } from "execa";
import { expect, test } from "vitest";
import { CALL, CONDITIONAL, INDIRECT, RETURN } from "../../../harness/traces/block.js";
import { x86_64 } from "../../../harness/traces/record/x86-64.js";

const libc = execaSync("gcc", ["-print-file-name=libc.so.6"], { reject: false });
const canDisassemble = process.platform === "linux" && process.arch === "x64" && libc.exitCode === 0;

function branchIn(assembly, address) {
  const [, mnemonic, operand] = /^(?:(?:bnd|notrack|repz|addr32|data16|rex\.W) )*(\S+) *(\S*)/.exec(assembly);
  if (mnemonic === "ret") return { flags: RETURN | INDIRECT };
  if (!/^(j|loop|call)/.test(mnemonic)) return {};
  const flags = { call: CALL, jmp: 0 }[mnemonic] ?? CONDITIONAL;
  return operand[0] === "*" ? { flags: flags | INDIRECT } : { flags, offset: Number.parseInt(operand, 16) - address };
}

test.skipIf(!canDisassemble)("every instruction of the C library decodes as objdump decodes it", () => {
  const listing = execaSync("objdump", ["--disassemble", "--insn-width=15", libc.stdout]).stdout;
  // objdump joins FWAIT to the x87 instruction after it, but the processor runs them as two.
  const lines = [...listing.matchAll(/^ *([0-9a-f]+):\t(?!9b )([0-9a-f ]+)\t(.+)$/gm)];
  const wrong = lines.filter(([, address, hex, assembly]) => {
    const code = Buffer.from(hex.replaceAll(" ", ""), "hex");
    const expected = { length: code.length, ...branchIn(assembly, Number.parseInt(address, 16)) };
    return JSON.stringify(x86_64.decode(code, 0)) !== JSON.stringify(expected);
  });
  expect(lines.length).toBeGreaterThan(100_000);
  expect(wrong.slice(0, 10).map(([line]) => line)).toEqual([]);
});
