import { CALL, CONDITIONAL, INDIRECT, RETURN } from "../block.js";
import type { Architecture, Instruction } from "./architecture.js";

/*
 * What follows each opcode, sixteen opcodes a row:
 *   .  nothing            m  ModRM                   p  (the byte is a prefix)
 *   b  8 bits             B  ModRM and 8 bits        v  an immediate of the operand size, up to 64 bits
 *   z  16 or 32 bits      Z  ModRM and 16 or 32      a  an address
 *   w  16 bits            e  24 bits                 d  32 bits
 *   t  ModRM, and 8 bits if it is TEST               T  ModRM, and 16 or 32 bits if it is TEST
 */
const ONE_BYTE = [
  "mmmmbz..mmmmbz..",
  "mmmmbz..mmmmbz..",
  "mmmmbzp.mmmmbzp.",
  "mmmmbzp.mmmmbzp.",
  "pppppppppppppppp",
  "................",
  "...mppppzZbB....",
  "bbbbbbbbbbbbbbbb",
  "BZBBmmmmmmmmmmmm",
  "................",
  "aaaa....bz......",
  "bbbbbbbbvvvvvvvv",
  "BBw...BZe.w..b..",
  "mmmm....mmmmmmmm",
  "bbbbbbbbdd.b....",
  "p.pp..tT......mm",
].join("");

const AFTER_0F = [
  "mmmm.........m.B",
  "mmmmmmmmmmmmmmmm",
  "mmmm....mmmmmmmm",
  "................",
  "mmmmmmmmmmmmmmmm",
  "mmmmmmmmmmmmmmmm",
  "mmmmmmmmmmmmmmmm",
  "BBBBmmm.mm..mmmm",
  "dddddddddddddddd",
  "mmmmmmmmmmmmmmmm",
  "...mBm.....mBmmm",
  "mmmmmmmmmmBmmmmm",
  "mmBmBBBm........",
  "mmmmmmmmmmmmmmmm",
  "mmmmmmmmmmmmmmmm",
  "mmmmmmmmmmmmmmmm",
].join("");

/** Opcode maps, numbered as VEX numbers them. */
const PLAIN = 0;
const MAP_0F = 1;
const MAP_0F38 = 2;
const MAP_0F3A = 3;

/** Which map the opcode at `at` belongs to, and how many bytes say so. */
function findMap(code: Uint8Array, at: number): [map: number, skipped: number] {
  const [first, second] = [code[at], code[at + 1]];
  if (first === 0xc5) return [MAP_0F, 2];
  if (first === 0xc4) return [second & 0x1f, 3];
  if (first === 0x62) return [second & 0x07, 4];
  if (first !== 0x0f) return [PLAIN, 0];
  if (second === 0x38) return [MAP_0F38, 2];
  return second === 0x3a ? [MAP_0F3A, 2] : [MAP_0F, 1];
}

function operandForm(map: number, opcode: number): string {
  if (map === PLAIN) return ONE_BYTE[opcode];
  if (map === MAP_0F) return AFTER_0F[opcode];
  return map === MAP_0F3A ? "B" : "m";
}

/** The length of a ModRM byte with its index byte and displacement. */
function modRmLength(code: Uint8Array, at: number): number {
  const mode = code[at] >> 6;
  if (mode === 3) return 1;
  const indexed = (code[at] & 7) === 4;
  const base = code[indexed ? at + 1 : at] & 7;
  const displacement = mode === 1 ? 1 : mode === 2 || base === 5 ? 4 : 0;
  return 1 + (indexed ? 1 : 0) + displacement;
}

function immediateLength(form: string, prefixes: Uint8Array, extension: number): number {
  const wide = ((prefixes.at(-1) ?? 0) & 0xf8) === 0x48;
  const operand = !wide && prefixes.includes(0x66) ? 2 : 4;
  const isTest = extension < 2;
  const lengths: Record<string, number> = {
    b: 1,
    B: 1,
    w: 2,
    e: 3,
    d: 4,
    z: operand,
    Z: operand,
    v: wide ? 8 : operand,
    a: prefixes.includes(0x67) ? 4 : 8,
    t: isTest ? 1 : 0,
    T: isTest ? operand : 0,
  };
  return lengths[form] ?? 0;
}

function branchFlags(map: number, opcode: number, extension: number): number | undefined {
  if (map === MAP_0F && opcode >> 4 === 0x8) return CONDITIONAL;
  if (map !== PLAIN) return undefined;
  // 0xe0 to 0xe3 are the LOOPs and JRCXZ.
  if (opcode >> 4 === 0x7 || (opcode & 0xfc) === 0xe0) return CONDITIONAL;
  if (opcode === 0xe8) return CALL;
  if (opcode === 0xe9 || opcode === 0xeb) return 0;
  if ([0xc2, 0xc3, 0xca, 0xcb].includes(opcode)) return RETURN | INDIRECT;
  if (opcode === 0xff && (extension === 2 || extension === 3)) return CALL | INDIRECT;
  if (opcode === 0xff && (extension === 4 || extension === 5)) return INDIRECT;
  return undefined;
}

function decode(code: Uint8Array, start: number): Instruction {
  let at = start;
  while (ONE_BYTE[code[at]] === "p") at++;
  const prefixes = code.subarray(start, at);
  const [map, skipped] = findMap(code, at);
  const opcode = code[at + skipped];
  at += skipped + 1;

  const form = operandForm(map, opcode);
  const extension = (code[at] >> 3) & 7;
  if ("mBZtT".includes(form)) at += modRmLength(code, at);
  const immediate = immediateLength(form, prefixes, extension);
  const length = at + immediate - start;

  const flags = branchFlags(map, opcode, extension);
  if (flags === undefined) return { length };
  if (flags & INDIRECT) return { length, flags };
  const displacement =
    immediate === 1
      ? (code[at] << 24) >> 24
      : code[at] | (code[at + 1] << 8) | (code[at + 2] << 16) | (code[at + 3] << 24);
  return { length, flags, offset: length + displacement };
}

export const x86_64: Architecture = { emulator: "qemu-x86_64", elfMachine: 62, decode };
