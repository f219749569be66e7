import { InputError } from "../../support/errors.js";
import { BlockUnsorter, MAX_BLOCK_BYTES } from "./burrows-wheeler.js";

const MAX_CODE_BITS = 20;
const FAST_BITS = 10;
const SYMBOLS_PER_SELECTOR = 50;

export const damaged = (): InputError => new InputError("its bzip2 data is damaged");
export const cutShort = (): InputError => new InputError("its bzip2 data is cut short");

/** Reads bits from the most significant down. */
export class BitReader {
  bytes: Uint8Array = new Uint8Array(0);
  position = 0;

  /** The next `count` bits, at most 24, with zeros past the end. */
  peek(count: number): number {
    const { bytes, position } = this;
    const at = position >>> 3;
    const word = (bytes[at] << 24) | (bytes[at + 1] << 16) | (bytes[at + 2] << 8) | bytes[at + 3];
    return (word << (position & 7)) >>> (32 - count);
  }

  skip(count: number): void {
    this.position += count;
    if (this.position > this.bytes.length * 8) throw cutShort();
  }

  read(count: number): number {
    const value = this.peek(count);
    this.skip(count);
    return value;
  }

  readWord(): number {
    return (this.read(16) << 16) | this.read(16);
  }
}

/** A canonical Huffman code: one look-up for short codes, a search by length for the rest. */
class HuffmanCode {
  private readonly fast = new Uint16Array(1 << FAST_BITS);
  private readonly ends = new Int32Array(MAX_CODE_BITS + 1);
  private readonly offsets = new Int32Array(MAX_CODE_BITS + 1);
  private readonly symbols: number[] = [];

  constructor(bits: BitReader, alphabet: number) {
    const lengths = new Uint8Array(alphabet);
    for (let symbol = 0, length = bits.read(5); symbol < alphabet; symbol++) {
      for (; length >= 1 && length <= MAX_CODE_BITS && bits.read(1); ) length += bits.read(1) ? -1 : 1;
      if (length < 1 || length > MAX_CODE_BITS) throw damaged();
      lengths[symbol] = length;
    }
    for (let length = 1, code = 0; length <= MAX_CODE_BITS; length++, code <<= 1) {
      this.offsets[length] = this.symbols.length - code;
      for (let symbol = 0; symbol < alphabet; symbol++) {
        if (lengths[symbol] !== length) continue;
        const spare = FAST_BITS - length;
        if (spare >= 0) this.fast.fill((symbol << 5) | length, code << spare, (code + 1) << spare);
        this.symbols.push(symbol);
        code++;
      }
      if (code > 1 << length) throw damaged();
      this.ends[length] = code;
    }
  }

  decode(bits: BitReader): number {
    const ahead = bits.peek(MAX_CODE_BITS);
    const entry = this.fast[ahead >>> (MAX_CODE_BITS - FAST_BITS)];
    if (entry !== 0) {
      bits.skip(entry & 31);
      return entry >>> 5;
    }
    for (let length = FAST_BITS + 1; length <= MAX_CODE_BITS; length++) {
      const code = ahead >>> (MAX_CODE_BITS - length);
      if (code >= this.ends[length]) continue;
      bits.skip(length);
      return this.symbols[code + this.offsets[length]];
    }
    throw damaged();
  }
}

function moveToFront(list: Uint8Array, index: number): number {
  const value = list[index];
  if (index > 32) list.copyWithin(1, 0, index);
  else for (let at = index; at > 0; at--) list[at] = list[at - 1];
  list[0] = value;
  return value;
}

function readUsedBytes(bits: BitReader): Uint8Array {
  const used: number[] = [];
  const rows = bits.read(16);
  for (let row = 0; row < 16; row++) {
    const columns = rows & (0x8000 >> row) ? bits.read(16) : 0;
    for (let column = 0; column < 16; column++) if (columns & (0x8000 >> column)) used.push(row * 16 + column);
  }
  if (used.length === 0) throw damaged();
  return Uint8Array.from(used);
}

/** The code to use for each run of 50 symbols. */
function readCodes(bits: BitReader, alphabet: number): HuffmanCode[] {
  const codeCount = bits.read(3);
  if (codeCount < 2 || codeCount > 6) throw damaged();
  const order = Uint8Array.of(0, 1, 2, 3, 4, 5);
  const selectors = Array.from({ length: bits.read(15) }, () => {
    let index = 0;
    while (bits.read(1)) if (++index >= codeCount) throw damaged();
    return moveToFront(order, index);
  });
  const codes = Array.from({ length: codeCount }, () => new HuffmanCode(bits, alphabet));
  return selectors.map((selector) => codes[selector]);
}

/** Decodes one block at a time, up to but not including bzip2's outer run-length coding. */
export class BlockDecoder {
  private readonly lastColumn = new Uint8Array(MAX_BLOCK_BYTES);
  private readonly unsorter = new BlockUnsorter();
  private readonly counts = new Int32Array(256);

  /** The result is valid until the next call. */
  decode(bits: BitReader): Uint8Array {
    if (bits.read(1)) throw new InputError("it uses bzip2's obsolete randomised blocks; recompress it");
    const origin = bits.read(24);
    const length = this.readLastColumn(bits);
    if (origin >= length) throw damaged();
    const block = this.lastColumn.subarray(0, length);
    this.unsorter.unsort(block, this.counts, origin);
    return block;
  }

  private readLastColumn(bits: BitReader): number {
    const { lastColumn, counts } = this;
    const recent = readUsedBytes(bits);
    const endOfBlock = recent.length + 1;
    counts.fill(0);
    let length = 0;
    let run = 0;
    let weight = 1;
    for (const code of readCodes(bits, endOfBlock + 1)) {
      for (let left = SYMBOLS_PER_SELECTOR; left > 0; left--) {
        const symbol = code.decode(bits);
        if (symbol < 2) {
          run += weight << symbol;
          weight <<= 1;
          if (length + run > MAX_BLOCK_BYTES) throw damaged();
          continue;
        }
        if (run > 0) {
          const repeated = recent[0];
          counts[repeated] += run;
          if (run > 32) lastColumn.fill(repeated, length, length + run);
          else for (let at = 0; at < run; at++) lastColumn[length + at] = repeated;
          length += run;
          run = 0;
          weight = 1;
        }
        if (symbol === endOfBlock) return length;
        if (length === MAX_BLOCK_BYTES) throw damaged();
        const byte = moveToFront(recent, symbol - 1);
        counts[byte]++;
        lastColumn[length++] = byte;
      }
    }
    throw damaged();
  }
}
