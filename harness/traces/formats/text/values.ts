import { CALL, CONDITIONAL, INDIRECT, RETURN, TAKEN } from "../../block.js";
import type { Line } from "./lines.js";
import { isScientific, plainNumber } from "./rewritten-numbers.js";

const NOT_A_DIGIT = 255;
const DIGITS = Uint8Array.from({ length: 256 }, (_, byte) => {
  const digit = Number.parseInt(String.fromCharCode(byte), 16);
  return Number.isNaN(digit) ? NOT_A_DIGIT : digit;
});

/** Reads addresses of up to 64 bits. The result is left in a field so that the hot path allocates nothing. */
export class AddressParser {
  /** The low and the high 32 bits of the address last parsed. */
  readonly value = new Int32Array(2);
  private readonly base: number;

  /** `base` applies to numbers without `0x`. */
  constructor(base: 10 | 16) {
    this.base = base;
  }

  parse({ bytes, starts, ends }: Line, column: number): boolean {
    return this.parseDigits(bytes, starts[column], ends[column]);
  }

  /** As `parse`, for a number that a spreadsheet has rewritten. */
  parseRewritten(field: string): boolean {
    if (this.base === 16 && isScientific(field)) return false;
    const digits = Buffer.from(plainNumber(field), "latin1");
    return this.parseDigits(digits, 0, digits.length);
  }

  private parseDigits(bytes: Uint8Array, start: number, end: number): boolean {
    let at = start;
    let { base } = this;
    if (end - at > 2 && bytes[at] === 0x30 && (bytes[at + 1] | 32) === 0x78) {
      at += 2;
      base = 16;
    }
    if (at === end || end - at > (base === 16 ? 16 : 20)) return false;
    const isShort = end - at <= 8;
    let value = 0;
    let rounded = 0;
    for (; at < end; at++) {
      const digit = DIGITS[bytes[at]];
      if (digit >= base) return false;
      value = (Math.imul(value, base) + digit) | 0;
      if (!isShort) rounded = rounded * base + digit;
    }
    this.value[0] = value;
    // The double is off by far less than 2^31, so with the exact low half it gives the exact high half.
    this.value[1] = isShort ? 0 : Math.round((rounded - (value >>> 0)) / 2 ** 32);
    return true;
  }
}

export const isAddress = (field: string): boolean => /^(0x[\da-f]{1,16}|[\da-f]{1,16}|\d{1,20})$/i.test(field);
/** The ways in which tools write "no address". */
export const isBlank = (field: string): boolean => /^(|-|-1|\?|n\/?a|null|none|nil)$/i.test(field);

export const UNKNOWN_WORD = -1;

/** Ignores case, and the joints in words such as "not-taken". */
export function hashWord(bytes: Uint8Array, start: number, end: number): number {
  let hash = 0;
  for (let at = start; at < end; at++) {
    const byte = bytes[at];
    if (byte !== 0x2d && byte !== 0x5f && byte !== 0x20) hash = Math.imul(hash ^ (byte | 32), 0x01000193);
  }
  return hash >> 1;
}

/** The words that a column may hold, and their values. */
export class Vocabulary {
  private readonly letters = new Int8Array(256).fill(UNKNOWN_WORD);
  private readonly words = new Map<number, number>();

  constructor(meanings: [value: number, words: string][]) {
    for (const [value, words] of meanings) {
      for (const word of words.split(" ")) {
        if (word.length > 1) this.words.set(hashWord(Buffer.from(word), 0, word.length), value);
        else for (const letter of word + word.toUpperCase()) this.letters[letter.charCodeAt(0)] = value;
      }
    }
  }

  read(line: Line, column: number): number {
    if (column >= line.count) return UNKNOWN_WORD;
    const value = this.lookUp(line.bytes, line.starts[column], line.ends[column]);
    return value === UNKNOWN_WORD ? this.meaningOf(plainNumber(line.field(column))) : value;
  }

  meaningOf(field: string): number {
    if (field.length === 1) return this.letters[field.charCodeAt(0)] ?? UNKNOWN_WORD;
    return /^[a-z]|^[01]\./i.test(field) ? this.lookUp(Buffer.from(field, "latin1"), 0, field.length) : UNKNOWN_WORD;
  }

  private lookUp(bytes: Uint8Array, start: number, end: number): number {
    return end - start === 1
      ? this.letters[bytes[start]]
      : (this.words.get(hashWord(bytes, start, end)) ?? UNKNOWN_WORD);
  }
}

export const YES_OR_NO = new Vocabulary([
  [1, "1 1.0 t y + taken true yes tk wahr vrai verdadero vero"],
  [0, "0 0.0 n f - nt nottaken ntaken nontaken untaken false no ntk falsch faux falso"],
]);

/** Two letters: B if taken and N if not, then T or F for a condition, S for a call, R for a return, M for a jump. */
export const OPCODES = new Vocabulary([
  [CONDITIONAL | TAKEN, "bt bf"],
  [CONDITIONAL, "nt nf"],
  [TAKEN, "bm"],
  [CALL | TAKEN, "bs"],
  [RETURN | INDIRECT | TAKEN, "br"],
]);
