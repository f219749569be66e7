import { InputError } from "../../support/errors.js";
import { CALL, CONDITIONAL, INDIRECT, RETURN, TAKEN } from "../block.js";
import type { BranchSink } from "../trace.js";
import { type Format, NO_SINK, parseRecords, startsWithRecords, viewOf } from "./format.js";

const RECORD_BYTES = 10;
const FIRST_BRANCH_TYPE = 3;
/** Our flags for each type. The last is any indirect jump or call: the format does not tell them apart. */
const FLAGS = [0, 0, 0, CALL | TAKEN, RETURN | INDIRECT | TAKEN, TAKEN, CONDITIONAL, INDIRECT | TAKEN];

class Decoder {
  instructions = 0;
  private readonly sink: BranchSink;

  constructor(sink: BranchSink) {
    this.sink = sink;
  }

  parse(view: DataView, length: number): number {
    let at = 0;
    for (; at + RECORD_BYTES <= length; at += RECORD_BYTES) {
      const type = view.getUint8(at + 8);
      const taken = view.getUint8(at + 9);
      if (type >= FLAGS.length || taken > 1) {
        throw new InputError(`instruction ${this.instructions + at / RECORD_BYTES + 1} is not a valid CBP-4 record`);
      }
      if (type < FIRST_BRANCH_TYPE) continue;
      const instruction = this.instructions + at / RECORD_BYTES + 1;
      this.sink.add(
        view.getInt32(at, true),
        view.getInt32(at + 4, true),
        0,
        FLAGS[type] | taken,
        undefined,
        instruction,
      );
    }
    this.instructions += at / RECORD_BYTES;
    return at;
  }
}

/** The 2014 championship and Toronto's ECE552: ten bytes per instruction. */
export const cbp4: Format = {
  recognises(content) {
    const decoder = new Decoder(NO_SINK);
    // Runs of zeros, which other formats are full of, are valid records but for their pc.
    const view = viewOf(content.head);
    const hasPcs = [0, 1, 2, 3]
      .map((index) => index * RECORD_BYTES)
      .every((at) => at + 4 > view.byteLength || view.getInt32(at) !== 0);
    return hasPcs && startsWithRecords(content, (view, length) => decoder.parse(view, length));
  },
  async read(content, sink) {
    const decoder = new Decoder(sink);
    await parseRecords(content, (view, length) => decoder.parse(view, length));
    return { instructions: decoder.instructions };
  },
};
