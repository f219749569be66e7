import { createHash, randomUUID } from "node:crypto";
import { closeSync, fsyncSync, mkdirSync, openSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { brotliCompressSync, constants, crc32 } from "node:zlib";
import { InputError } from "../../support/errors.js";
import { type Block, CONDITIONAL, type Concealment, RECORD_WORDS, TAKEN } from "../block.js";
import type { BranchSink, FormatFacts, TraceSummary } from "../trace.js";
import { BlockBuilder } from "./block-builder.js";
import { LeakDetector } from "./outcome-leaks.js";
import { FRAME_HEADER_BYTES, MAGIC, PREAMBLE_BYTES, readBlocks, VERSION } from "./trace-file.js";

export interface WriterOptions {
  /** Compress as well as possible, many times slower: for files that are committed or handed out. */
  compact?: boolean;
}

const TELLING_REPEATS = 100;

const bytesOf = (array: Uint32Array | Uint16Array) => new Uint8Array(array.buffer, array.byteOffset, array.byteLength);

/** Passes a block's branches on, one at a time. */
export function replay({ records, ids }: Block, sink: BranchSink): void {
  const words = new Int32Array(records.buffer, records.byteOffset, records.length);
  for (let index = 0; index < ids.length; index++) {
    const at = ids[index] * RECORD_WORDS;
    sink.add(words[at], words[at + 1], words[at + 2], words[at + 3]);
  }
}

export function countConditional({ records, ids }: Block): number {
  let count = 0;
  for (let index = 0; index < ids.length; index++) count += (records[ids[index] * RECORD_WORDS + 3] & CONDITIONAL) >> 1;
  return count;
}

/** Writes a `.cbpt` file in constant memory. The file appears, whole, only when `finish` returns. */
export class TraceWriter extends BlockBuilder {
  private readonly path: string;
  private readonly draft: string;
  private readonly options: WriterOptions;
  private readonly hash = createHash("sha256").update("cbp-harness trace 1\n");
  private readonly detector = new LeakDetector();
  private file: number | undefined;
  private crc: number;
  private branches = 0;
  private conditional = 0;

  constructor(path: string, options: WriterOptions = {}) {
    super((block) => this.writeBlock(block));
    this.path = path;
    this.draft = `${path}.${randomUUID()}.tmp`;
    this.options = options;
    const preamble = Buffer.concat([MAGIC], PREAMBLE_BYTES);
    preamble.writeUInt32LE(VERSION, MAGIC.length);
    this.crc = crc32(preamble);
    mkdirSync(dirname(path), { recursive: true });
    this.file = openSync(this.draft, "wx");
    this.write(preamble);
  }

  /** The summary that the trace would have if it ended here with these facts. Call it after the last branch. */
  summarise({ instructions, concealment: declared }: FormatFacts): TraceSummary {
    this.flush();
    const { target, fallthrough } = this.detector.leaks(declared);
    const concealment: Concealment = { target, fallthrough };
    const digest = this.digestWith(instructions, concealment);
    return { digest, instructions, branches: this.branches, conditional: this.conditional, concealment };
  }

  /** The digest that version 0.1 gave these branches. It differs only where that version missed a leak. */
  formerDigest({ instructions, concealment: declared }: FormatFacts): string {
    this.flush();
    return this.digestWith(instructions, this.detector.plainLeaks(declared));
  }

  /** Whether many branches run again and again, and yet none ever goes both ways, as no real program's do. */
  seemsMisread(): boolean {
    this.flush();
    const sites = this.detector.oneWaySites();
    return sites !== undefined && sites > 1 && this.conditional >= Math.max(2 * sites, sites + TELLING_REPEATS);
  }

  private digestWith(instructions: number | null, { target, fallthrough }: Concealment): string {
    return this.hash.copy().update(`end ${instructions} ${target} ${fallthrough}`).digest("hex");
  }

  finish(facts: FormatFacts): TraceSummary {
    try {
      const summary = this.summarise(facts);
      if (summary.conditional === 0)
        throw new InputError("it holds no conditional branch, so there is nothing to predict");
      if (facts.instructions !== null && facts.instructions < summary.branches) {
        throw new InputError(
          `it claims ${facts.instructions} instructions, fewer than its ${summary.branches} branches`,
        );
      }
      this.writeFrame(0, 0, Buffer.from(JSON.stringify(summary)));
      if (this.detector.leaks().kind) return this.rewriteWithoutKinds(facts);
      fsyncSync(this.file as number);
      this.close();
      renameSync(this.draft, this.path);
      return summary;
    } finally {
      this.discard();
    }
  }

  /** Removes what has been written. Harmless after `finish`. */
  discard(): void {
    this.close();
    rmSync(this.draft, { force: true });
  }

  /** `predict` always sees a branch's kind, so one that tells the outcome is removed from the trace itself. */
  private rewriteWithoutKinds(facts: FormatFacts): TraceSummary {
    const writer = new TraceWriter(this.path, this.options);
    try {
      for (const block of readBlocks({ path: this.draft })) {
        for (let at = 3; at < block.records.length; at += RECORD_WORDS) {
          if (block.records[at] & CONDITIONAL) block.records[at] &= CONDITIONAL | TAKEN;
        }
        replay(block, writer);
      }
      return writer.finish(facts);
    } finally {
      writer.discard();
    }
  }

  private writeBlock(block: Block): void {
    const records = block.records.length / RECORD_WORDS;
    const bytes = Buffer.concat([bytesOf(block.records), bytesOf(block.ids)]);
    this.hash.update(`block ${records} ${block.ids.length}\n`).update(bytes);
    this.detector.observe(block);
    this.branches += block.ids.length;
    this.conditional += countConditional(block);
    const params = {
      [constants.BROTLI_PARAM_QUALITY]: this.options.compact ? 11 : 5,
      [constants.BROTLI_PARAM_SIZE_HINT]: bytes.length,
    };
    this.writeFrame(records, block.ids.length, brotliCompressSync(bytes, { params }));
  }

  private writeFrame(records: number, branches: number, payload: Buffer): void {
    const frame = Buffer.concat([Buffer.alloc(FRAME_HEADER_BYTES), payload]);
    frame.writeUInt32LE(records, 4);
    frame.writeUInt32LE(branches, 8);
    frame.writeUInt32LE(payload.length, 12);
    this.crc = crc32(frame.subarray(4), this.crc);
    frame.writeUInt32LE(this.crc, 0);
    this.write(frame);
  }

  private write(bytes: Buffer): void {
    try {
      writeFileSync(this.file as number, bytes);
    } catch (error) {
      this.discard();
      throw error;
    }
  }

  private close(): void {
    if (this.file !== undefined) closeSync(this.file);
    this.file = undefined;
  }
}
