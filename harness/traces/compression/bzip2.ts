import { BitReader, BlockDecoder, cutShort, damaged } from "./bzip2-block.js";

/** More than any block can take: 900,000 symbols of 20 bits, and its tables. */
const LOOKAHEAD_BYTES = 2_400_000;
const OUTPUT_BYTES = 1 << 20;
const BLOCK_MARK = [0x314159, 0x265359];
const END_MARK = [0x177245, 0x385090];

/** Four tables, to advance the CRC by four bytes a step. */
const CRC_TABLES = new Int32Array(1024);
for (let entry = 0; entry < 1024; entry++) {
  let crc = entry < 256 ? entry << 24 : CRC_TABLES[entry - 256];
  for (let bit = 0; bit < 8; bit++) crc = (crc << 1) ^ (crc < 0 ? 0x04c11db7 : 0);
  CRC_TABLES[entry] = crc;
}

function updateCrc(start: number, bytes: Uint8Array): number {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const tables = CRC_TABLES;
  let crc = start | 0;
  let at = 0;
  for (const end = bytes.length - 3; at < end; at += 4) {
    const word = crc ^ view.getInt32(at);
    crc = tables[768 + (word >>> 24)] ^ tables[512 + ((word >>> 16) & 255)];
    crc ^= tables[256 + ((word >>> 8) & 255)] ^ tables[word & 255];
  }
  for (; at < bytes.length; at++) crc = (crc << 8) ^ tables[(crc >>> 24) ^ bytes[at]];
  return crc;
}

/** Undoes the outer coding, in which four equal bytes are followed by a count of further copies. */
class RunExpander {
  private readonly output = new Uint8Array(OUTPUT_BYTES + 256);
  private text: Uint8Array = this.output;
  private position = 0;
  private previous = -1;
  private repeats = 0;

  *expand(text: Uint8Array): Generator<Uint8Array> {
    this.text = text;
    this.position = 0;
    this.previous = -1;
    this.repeats = 0;
    while (this.position < text.length) yield this.output.slice(0, this.fill());
  }

  private fill(): number {
    const { text, output } = this;
    let { position, previous, repeats } = this;
    let length = 0;
    while (position < text.length && length < OUTPUT_BYTES) {
      const byte = text[position++];
      if (repeats === 4) {
        for (let copy = 0; copy < byte; copy++) output[length++] = previous;
        previous = -1;
        repeats = 0;
      } else {
        repeats = byte === previous ? repeats + 1 : 1;
        previous = byte;
        output[length++] = byte;
      }
    }
    this.position = position;
    this.previous = previous;
    this.repeats = repeats;
    return length;
  }
}

/** Decompresses one or more bzip2 streams, checking every CRC. */
export function* bunzip2(input: Iterable<Uint8Array>): Generator<Uint8Array> {
  const bits = new BitReader();
  const blocks = new BlockDecoder();
  const runs = new RunExpander();
  let streamCrc: number | undefined;

  function* step(): Generator<Uint8Array> {
    if (streamCrc === undefined) {
      if (bits.read(24) !== 0x425a68) throw damaged();
      bits.skip(8);
      streamCrc = 0;
    }
    const mark = [bits.read(24), bits.read(24)];
    const expected = bits.readWord();
    if (mark[0] === END_MARK[0] && mark[1] === END_MARK[1]) {
      if (expected !== streamCrc) throw damaged();
      bits.skip(-bits.position & 7);
      streamCrc = undefined;
      return;
    }
    if (mark[0] !== BLOCK_MARK[0] || mark[1] !== BLOCK_MARK[1]) throw damaged();
    let crc = -1;
    const text = blocks.decode(bits);
    for (const chunk of runs.expand(text)) {
      crc = updateCrc(crc, chunk);
      yield chunk;
    }
    if (~crc !== expected) throw damaged();
    streamCrc = ((streamCrc << 1) | (streamCrc >>> 31)) ^ expected;
  }

  const unread = () => bits.bytes.length - (bits.position >>> 3);
  let waiting: Uint8Array[] = [];
  let waitingBytes = 0;
  const refill = () => {
    bits.bytes = Buffer.concat([bits.bytes.subarray(bits.position >>> 3), ...waiting]);
    bits.position &= 7;
    waiting = [];
    waitingBytes = 0;
  };

  for (const chunk of input) {
    waiting.push(chunk);
    waitingBytes += chunk.length;
    if (waitingBytes < LOOKAHEAD_BYTES) continue;
    refill();
    while (unread() >= LOOKAHEAD_BYTES) yield* step();
  }
  refill();
  while (unread() > 0) yield* step();
  if (streamCrc !== undefined) throw cutShort();
}
