import { CALL, CONDITIONAL, INDIRECT, RETURN } from "../block.js";
import type { Architecture, Instruction } from "./architecture.js";

const length = 4;

/** The signed count of words in `bits` bits of `word`, from bit `low`, as bytes. */
function wordOffset(word: number, low: number, bits: number): number {
  return ((word << (32 - low - bits)) >> (32 - bits)) * length;
}

/** BR, BLR and RET, by bits 21 and 22. Their pointer-authenticating forms differ only elsewhere. */
const REGISTER_BRANCHES = [INDIRECT, CALL | INDIRECT, RETURN | INDIRECT];

function decode(code: Uint8Array, at: number): Instruction {
  const word = code[at] | (code[at + 1] << 8) | (code[at + 2] << 16) | (code[at + 3] << 24);
  const top = word >>> 24;
  // B and BL
  if ((top & 0x7c) === 0x14) return { length, flags: top & 0x80 ? CALL : 0, offset: wordOffset(word, 0, 26) };
  // B.cond, whose last two conditions mean "always"
  if (top === 0x54) return { length, flags: (word & 0xe) === 0xe ? 0 : CONDITIONAL, offset: wordOffset(word, 5, 19) };
  // CBZ and CBNZ
  if ((top & 0x7e) === 0x34) return { length, flags: CONDITIONAL, offset: wordOffset(word, 5, 19) };
  // TBZ and TBNZ
  if ((top & 0x7e) === 0x36) return { length, flags: CONDITIONAL, offset: wordOffset(word, 5, 14) };
  if ((top & 0xfe) === 0xd6) return { length, flags: REGISTER_BRANCHES[(word >> 21) & 3] };
  return { length };
}

export const aarch64: Architecture = { emulator: "qemu-aarch64", elfMachine: 183, decode };
