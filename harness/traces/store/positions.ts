/**
 * Where a trace's branches fall among its instructions, for the formats that tell. It is a file beside the trace, and
 * no part of its identity: a magic number with the version, then frames of a u32 length and deflated u32 gaps.
 */
import { closeSync, openSync, readSync, writeFileSync } from "node:fs";
import { deflateRawSync, inflateRawSync } from "node:zlib";
import { InputError } from "../../support/errors.js";
import type { BranchSink } from "../trace.js";
import { hashOfFile } from "./file-chunks.js";

const POSITIONS_MAGIC = Buffer.from("CBPP\x01\0\0\0", "latin1");
const GAPS_PER_FRAME = 1 << 18;
const MAX_FRAME_BYTES = GAPS_PER_FRAME * 4 + 1024;

/** Passes branches on, and writes down how many instructions ran up to each. */
export class PositionWriter implements BranchSink {
  private readonly path: string;
  private readonly sink: BranchSink;
  private readonly gaps = new Uint32Array(GAPS_PER_FRAME);
  private count = 0;
  private last = 0;
  private isStarted = false;

  constructor(path: string, sink: BranchSink) {
    this.path = path;
    this.sink = sink;
  }

  add(pc: number, target: number, fallthrough: number, flags: number, pcHigh?: number, instruction?: number): void {
    this.sink.add(pc, target, fallthrough, flags, pcHigh);
    if (instruction === undefined) return;
    this.gaps[this.count++] = instruction - this.last;
    this.last = instruction;
    if (this.count === GAPS_PER_FRAME) this.flush();
  }

  /** Whether there is a file. */
  finish(): boolean {
    if (this.count > 0) this.flush();
    return this.isStarted;
  }

  private flush(): void {
    const payload = deflateRawSync(this.gaps.subarray(0, this.count), { level: 2 });
    const length = Buffer.from(Uint32Array.of(payload.length).buffer);
    writeFileSync(this.path, Buffer.concat([...(this.isStarted ? [] : [POSITIONS_MAGIC]), length, payload]), {
      flag: "a",
    });
    this.isStarted = true;
    this.count = 0;
  }
}

function* gapsIn(path: string): Generator<Uint32Array> {
  const file = openSync(path, "r");
  const read = (length: number) => {
    const bytes = Buffer.alloc(length);
    return bytes.subarray(0, readSync(file, bytes, 0, length, null));
  };
  try {
    if (!read(POSITIONS_MAGIC.length).equals(POSITIONS_MAGIC)) throw new Error("The version is unknown.");
    for (let length = read(4); length.length > 0; length = read(4)) {
      const payload = read(Math.min(length.readUInt32LE(0), MAX_FRAME_BYTES));
      yield new Uint32Array(new Uint8Array(inflateRawSync(payload, { maxOutputLength: GAPS_PER_FRAME * 4 })).buffer);
    }
  } finally {
    closeSync(file);
  }
}

/** How many branches are among the first `instructions`. */
export function branchesWithin(path: string, instructions: number): number {
  let [branches, position] = [0, 0];
  try {
    // The name ends with a hash of the content.
    if (!path.endsWith(positionsSuffix(path))) throw new Error("The hash is wrong.");
    for (const gaps of gapsIn(path)) {
      for (let index = 0; index < gaps.length; index++, branches++) {
        position += gaps[index];
        if (position > instructions) return branches;
      }
    }
  } catch (error) {
    throw new InputError(`${path} is missing or damaged. Delete it, and name or import the trace's file again.`, {
      cause: error,
    });
  }
  return branches;
}

/** Follows the trace's digest in the file's name. One trace may come from files that place its branches differently. */
export const positionsSuffix = (path: string): string => `.${hashOfFile(path, "sha256").slice(0, 16)}.positions`;
export const POSITIONS_NAME: RegExp = /^[0-9a-f]{64}\.[0-9a-f]{16}\.positions$/;
