import type { Access, Range, StatementOf } from "../ir.js";
import { ANY } from "../optimise/ranges.js";
import { typeOf } from "./locals.js";
import type { Known, Operations } from "./operations.js";
import { concatBytes, F64, I32 } from "./wasm.js";

export function loadOf({ stride, signed }: Pick<Access, "stride" | "signed">): string {
  if (stride >= 4) return stride === 4 ? "i32.load" : "f64.load";
  return `i32.load${stride * 8}_${signed ? "s" : "u"}`;
}

export function storeOf({ stride }: Pick<Access, "stride">): string {
  if (stride >= 4) return stride === 4 ? "i32.store" : "f64.store";
  return `i32.store${stride * 8}`;
}

/** `start + step × position`, if that gives every entry that the selector can pick. */
function asLine(table: readonly (number | undefined)[], selector: Range): { start: number; step: number } | undefined {
  const points = [...table.entries()].filter(
    (point): point is [number, number] =>
      point[1] !== undefined && point[0] >= selector.least && point[0] <= selector.most,
  );
  const [[x, y] = [0, 0], [nextX, nextY] = [x + 1, y]] = points;
  const step = (nextY - y) / (nextX - x);
  const start = y - step * x;
  return Number.isInteger(step) && points.every(([at, value]) => value === start + step * at)
    ? { start, step }
    : undefined;
}

function encode(table: readonly (number | undefined)[], stride: 4 | 8): Uint8Array {
  const bytes = new DataView(new ArrayBuffer(Math.ceil((table.length * stride) / 8) * 8));
  table.forEach((entry = 0, position) => {
    if (stride === 8) bytes.setFloat64(position * 8, entry, true);
    else bytes.setInt32(position * 4, entry, true);
  });
  return new Uint8Array(bytes.buffer);
}

/** The constant tables, which lie after the state. */
export class Tables {
  readonly #chunks: Uint8Array[] = [];
  readonly #addresses = new Map<string, number>();
  end: number;

  constructor(start: number) {
    this.end = start;
  }

  bytes(): Uint8Array {
    return concatBytes(this.#chunks);
  }

  /** The address of these bytes, whose length is a multiple of 8. */
  #place(bytes: Uint8Array): number {
    const key = bytes.join();
    if (!this.#addresses.has(key)) {
      this.#addresses.set(key, this.end);
      this.#chunks.push(bytes);
      this.end += bytes.length;
    }
    return this.#addresses.get(key) as number;
  }

  lookup(operations: Operations, { target, table }: StatementOf<"lookup">, selector: Known): void {
    const { code } = operations;
    const type = typeOf(target.range);
    const line = type === I32 ? asLine(table, selector[1]) : undefined;
    operations.push(selector, I32);
    if (line) code.constant(I32, line.step).op("i32.mul").constant(I32, line.start).op("i32.add");
    else {
      const stride = type === I32 ? 4 : 8;
      code
        .constant(I32, stride)
        .op("i32.mul")
        .memory(loadOf({ stride, signed: true }), this.#place(encode(table, stride)));
      operations.convert(type === I32 ? I32 : F64, type, target.range ?? ANY);
    }
    operations.assign(target);
  }
}
