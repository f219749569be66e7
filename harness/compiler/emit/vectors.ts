import { I32 } from "../instructions.js";
import type { Access, Pack, StatementOf } from "../ir.js";
import { knownAnywhere, type Operations } from "./operations.js";

const LANES = 8;

/** Writes packs as WebAssembly's 128-bit instructions. */
export class VectorWriter {
  readonly #operations: Operations;
  readonly #spareVector: number;

  constructor(operations: Operations, spareVector: number) {
    this.#operations = operations;
    this.#spareVector = spareVector;
  }

  #address(access: Access): number {
    return this.#operations.address(access, knownAnywhere(access.base), knownAnywhere(access.index));
  }

  #constant(lanes: number[]): void {
    this.#operations.code.op(
      "v128.const",
      ...Array.from({ length: LANES }, (_, lane) => lanes[lane % lanes.length] & 0xffff),
    );
  }

  #push(pack: Pack): void {
    const { code } = this.#operations;
    if (pack.kind === "constant") this.#constant(pack.lanes);
    else if (pack.kind === "operation") {
      for (const input of pack.inputs) this.#push(input);
      if (pack.count !== undefined) code.constant(I32, pack.count);
      code.op(pack.name);
    } else if (pack.kind === "load") {
      const [access] = pack.accesses;
      const bits = pack.accesses.length * access.stride * 8;
      const offset = this.#address(access);
      code.op(bits === 128 ? "v128.load" : `v128.load${bits}_zero`, offset);
      if (access.stride === 1) code.op(`i16x8.extend_low_i8x16_${access.signed ? "s" : "u"}`);
    } else {
      pack.lanes.forEach((operand, lane) => {
        if (lane > 0 && operand === pack.lanes[0]) return;
        this.#operations.push(knownAnywhere(operand), I32);
        if (lane > 0) code.op("i16x8.replace_lane", lane);
        else code.constant(I32, pack.shift).op("i32.shr_u").op("i16x8.splat");
      });
    }
  }

  store({ accesses, pack }: StatementOf<"packedStore">): void {
    const { code } = this.#operations;
    const [{ stride, signed }] = accesses;
    const offset = this.#address(accesses[0]);
    this.#push(pack);
    // A stored value is already cut to its width, so narrowing never saturates.
    if (stride === 1) {
      this.#constant([0]);
      code.op(`i8x16.narrow_i16x8_${signed ? "s" : "u"}`);
    }
    const bits = accesses.length * stride * 8;
    code.op(bits === 128 ? "v128.store" : `v128.store${bits}_lane`, offset);
  }

  sum({ target, packs }: StatementOf<"packedSum">): void {
    const { code } = this.#operations;
    packs.forEach(({ pack, lanes }, position) => {
      this.#push(pack);
      this.#constant(Array.from({ length: LANES }, (_, lane) => Number(lane < lanes)));
      code.op("i32x4.dot_i16x8_s");
      if (position > 0) code.op("i32x4.add");
    });
    code.op("local.tee", this.#spareVector).op("i32x4.extract_lane", 0);
    for (const lane of [1, 2, 3]) code.op("local.get", this.#spareVector).op("i32x4.extract_lane", lane).op("i32.add");
    this.#operations.assign(target);
  }
}
