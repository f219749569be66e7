import type { StepInstruction, Type } from "../instructions.js";
import { F64, I32 } from "../instructions.js";

/** Collects instructions. */
export class Code {
  readonly instructions: StepInstruction[] = [];
  /** The statement being written. */
  source: object | undefined;

  op(op: string, ...args: number[]): this {
    this.instructions.push({ op, args, source: this.source });
    return this;
  }

  constant(type: Type, value: number): this {
    if (type === F64) return this.op("f64.const", value);
    if (type === I32) return this.op("i32.const", value | 0);
    // Any other constant is one that the code around it goes on to reject.
    return this.op("i64.const", Number.isSafeInteger(value) ? value : 0);
  }
}
