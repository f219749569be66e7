import { InputError } from "../../support/errors.js";
import { CONDITIONAL } from "../block.js";
import { type Format, isAddressAt, parseRecords, startsWithFixedRecords } from "./format.js";

const RECORD_BYTES = 48;
const TYPE = 8;
const OUTCOME = 34;
const TARGET = 40;
const FLAG_BYTES = [10, 13, 14, 15, 16, 32, 33];
const BRANCH_TYPE = 3;
const LAST_TYPE = 4;

/** Only a branch's outcome means anything, and the padding holds stray bytes. */
function isValid(view: DataView, at: number): boolean {
  const type = view.getUint8(at + TYPE);
  return type === BRANCH_TYPE ? view.getUint8(at + OUTCOME) <= 1 : type <= LAST_TYPE;
}

/** Georgia Tech's pipeline lab: 48 bytes per operation. Only conditional branches can be told. */
export const gatech: Format = {
  recognises: (content) =>
    startsWithFixedRecords(
      content,
      RECORD_BYTES,
      (view, at) =>
        isAddressAt(view, at) && isValid(view, at) && FLAG_BYTES.every((flag) => view.getUint8(at + flag) <= 1),
    ),
  async read(content, sink) {
    let instructions = 0;
    await parseRecords(content, (view, length) => {
      let at = 0;
      for (; at + RECORD_BYTES <= length; at += RECORD_BYTES) {
        if (!isValid(view, at))
          throw new InputError(
            `instruction ${instructions + at / RECORD_BYTES + 1} is not a valid Georgia Tech record`,
          );
        if (view.getUint8(at + TYPE) !== BRANCH_TYPE) continue;
        const flags = CONDITIONAL | view.getUint8(at + OUTCOME);
        const instruction = instructions + at / RECORD_BYTES + 1;
        sink.add(
          view.getInt32(at, true),
          view.getInt32(at + TARGET, true),
          0,
          flags,
          view.getInt32(at + 4, true),
          instruction,
        );
      }
      instructions += at / RECORD_BYTES;
      return at;
    });
    return { instructions };
  },
};
