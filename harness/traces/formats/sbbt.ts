import { InputError } from "../../support/errors.js";
import { CALL, CONDITIONAL, INDIRECT, RETURN, TAKEN } from "../block.js";
import type { BranchSink } from "../trace.js";
import { type Format, parseRecords } from "./format.js";

const MAGIC = "SBBT\n";
const HEADER_BYTES = 24;
const RECORD_BYTES = 16;
const OUTCOME_BIT = 11;
/** The instructions since the previous branch, counting this one. */
const GAP_MASK = 0xfff;
const INVALID = -1;

/** Our flags for each value of a record's low four bits. */
const FLAGS = Int8Array.from({ length: 16 }, (_, kind) => {
  const operation = [0, RETURN | INDIRECT, CALL, INVALID][kind >> 2];
  return operation | (kind & 1 ? CONDITIONAL : 0) | (kind & 2 ? INDIRECT : 0);
});

/** The low 32 bits of the address in bits 12 to 63. */
const addressAt = (view: DataView, at: number) =>
  (view.getInt32(at, true) >>> 12) | (view.getInt32(at + 4, true) << 20);

function parseBranches(
  view: DataView,
  start: number,
  length: number,
  done: { branches: number; instructions: number },
  sink: BranchSink,
): number {
  let at = start;
  for (; at + RECORD_BYTES <= length; at += RECORD_BYTES) {
    const low = view.getUint16(at, true);
    const flags = FLAGS[low & 15];
    if (flags === INVALID)
      throw new InputError(`branch ${done.branches + (at - start) / RECORD_BYTES + 1} is not a valid SBBT record`);
    done.instructions += view.getUint16(at + 8, true) & GAP_MASK;
    const pcHigh = view.getInt32(at + 4, true) >> 12;
    sink.add(
      addressAt(view, at),
      addressAt(view, at + 8),
      0,
      flags | ((low >> OUTCOME_BIT) & TAKEN),
      pcHigh,
      done.instructions,
    );
  }
  return at;
}

/** MBPlib's format: a header, then sixteen bytes per branch. */
export const sbbt: Format = {
  recognises: ({ head }) => head.toString("latin1", 0, MAGIC.length) === MAGIC,
  async read(content, sink) {
    const { head } = content;
    if (!sbbt.recognises(content)) throw new InputError('it does not start with "SBBT"');
    if (head.length < HEADER_BYTES) throw new InputError("it is cut short in its header");
    const version = head.subarray(MAGIC.length, 8).join(".");
    if (version !== "1.0.0") throw new InputError(`it is in version ${version} of SBBT, and only 1.0.0 is known`);
    const [instructions, stated] = [8, 16].map((at) => Number(head.readBigUInt64LE(at)));
    if (!Number.isSafeInteger(instructions)) throw new InputError("its header has an impossible instruction count");

    let skip = HEADER_BYTES;
    const done = { branches: 0, instructions: 0 };
    await parseRecords(content, (view, length) => {
      if (length < skip) return 0;
      const end = parseBranches(view, skip, length, done, sink);
      done.branches += (end - skip) / RECORD_BYTES;
      skip = 0;
      return end;
    });
    const { branches } = done;
    if (branches !== stated) {
      throw new InputError(
        `it is ${branches < stated ? "cut short" : "damaged"}: it has ${branches} branches, and its header says ${stated}`,
      );
    }
    return { instructions: instructions || null };
  },
};
