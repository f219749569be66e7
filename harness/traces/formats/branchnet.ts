import { InputError } from "../../support/errors.js";
import { CALL, CONDITIONAL, INDIRECT, RETURN } from "../block.js";
import { type Content, type Format, isAddressAt, parseRecords, startsWithFixedRecords } from "./format.js";

/** A derived tool adds an opcode to each record. Only the bytes tell which size a file has. */
const RECORD_SIZES = [18, 26];
const OUTCOME = 16;
const TYPE = 17;
const NO_BRANCH_TYPE = 0;
/** Our flags for each type. Direct and indirect calls are not told apart. */
const FLAGS = [0, CONDITIONAL, CONDITIONAL | INDIRECT, 0, INDIRECT, CALL, RETURN | INDIRECT];

const isValid = (view: DataView, at: number) =>
  view.getUint8(at + OUTCOME) <= 1 && view.getUint8(at + TYPE) < FLAGS.length;

function recordSize(content: Content): number | undefined {
  const isRecord = (view: DataView, at: number) =>
    isAddressAt(view, at) && isValid(view, at) && (at > 0 || view.getUint8(TYPE) !== NO_BRANCH_TYPE);
  return RECORD_SIZES.find((size) => startsWithFixedRecords(content, size, isRecord));
}

/** BranchNet's Pin tool: one record per branch, and no instruction count. */
export const branchnet: Format = {
  recognises: (content) => recordSize(content) !== undefined,
  async read(content, sink) {
    const size = recordSize(content);
    if (size === undefined) throw new InputError("it does not start with BranchNet's records of 18 or 26 bytes");
    let records = 0;
    await parseRecords(content, (view, length) => {
      let at = 0;
      for (; at + size <= length; at += size) {
        if (!isValid(view, at))
          throw new InputError(`branch ${records + at / size + 1} is not a valid BranchNet record`);
        const type = view.getUint8(at + TYPE);
        if (type === NO_BRANCH_TYPE) continue;
        const flags = FLAGS[type] | view.getUint8(at + OUTCOME);
        sink.add(view.getInt32(at, true), view.getInt32(at + 8, true), 0, flags, view.getInt32(at + 4, true));
      }
      records += at / size;
      return at;
    });
    return { instructions: null };
  },
};
