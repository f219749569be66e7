import { loadOf } from "../assemble/frame.js";
import type { ConstantTable } from "../instructions.js";
import { F64, I32 } from "../instructions.js";
import type { StatementOf } from "../ir.js";
import { ANY } from "../optimise/ranges.js";
import { typeOf } from "./locals.js";
import type { Known, Operations } from "./operations.js";

function encode(table: readonly (number | undefined)[], stride: 4 | 8): Uint8Array {
  const bytes = new DataView(new ArrayBuffer(Math.ceil((table.length * stride) / 8) * 8));
  // A gap takes the first entry's value, so that tables with one selector agree on what stands there.
  const filler = table.find((entry) => entry !== undefined) ?? 0;
  table.forEach((entry = filler, position) => {
    if (stride === 8) bytes.setFloat64(position * 8, entry, true);
    else bytes.setInt32(position * 4, entry, true);
  });
  return new Uint8Array(bytes.buffer);
}

/** The constant tables, which lie after the state. */
export class Tables {
  readonly placed: ConstantTable[] = [];
  readonly #addresses = new Map<string, number>();
  #end: number;

  constructor(start: number) {
    this.#end = start;
  }

  #place(table: readonly (number | undefined)[], stride: 4 | 8): number {
    const bytes = encode(table, stride);
    const key = new Int32Array(bytes.buffer).join();
    if (!this.#addresses.has(key)) {
      this.#addresses.set(key, this.#end);
      this.placed.push({ address: this.#end, bytes });
      this.#end += bytes.length;
    }
    return this.#addresses.get(key) as number;
  }

  lookup(operations: Operations, { target, table }: StatementOf<"lookup">, selector: Known): void {
    const type = typeOf(target.range);
    const stride = type === I32 ? 4 : 8;
    operations.push(selector, I32);
    operations.code.constant(I32, Math.log2(stride)).op("i32.shl");
    operations.code.op(loadOf({ stride, signed: true }), this.#place(table, stride));
    operations.convert(type === I32 ? I32 : F64, type, target.range ?? ANY);
    operations.assign(target);
  }
}
