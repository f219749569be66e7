import { LIBRARY, type LibraryFunction } from "../../program/library.js";
import { F64, I32, I64, type Type } from "../instructions.js";
import type { Access, Operand, Operator, Range, Variable } from "../ir.js";
import { ANY, BIT, exactly, INT32, UINT32, union, within } from "../optimise/ranges.js";
import { Code } from "./code.js";
import { typeOf } from "./locals.js";

const PREFIX: Record<Type, string> = { [I32]: "i32", [I64]: "i64", [F64]: "f64" };
const BITWISE: Partial<Record<Operator, string>> = {
  "&": "and",
  "|": "or",
  "^": "xor",
  "<<": "shl",
  ">>": "shr_s",
  ">>>": "shr_u",
  imul: "mul",
  clz32: "clz",
};
const NAMES: Partial<Record<Operator, string>> = {
  "+": "add",
  "-": "sub",
  "*": "mul",
  "/": "div",
  negate: "neg",
  "<": "lt",
  "<=": "le",
};

/** An operand, with what is known of it where it is used. */
export type Known = [operand: Operand, range: Range];

export function knownAnywhere(operand: Operand): Known {
  return [operand, typeof operand === "number" ? exactly(operand, false) : (operand.range ?? ANY)];
}

/** Writes arithmetic with JavaScript's meaning, in the narrowest type that the ranges allow. */
export class Operations {
  readonly code: Code = new Code();

  readonly #locals: ReadonlyMap<Variable, number>;
  readonly #spareDouble: number;

  constructor(locals: ReadonlyMap<Variable, number>, spareDouble: number) {
    this.#locals = locals;
    this.#spareDouble = spareDouble;
  }

  /** Converts the value on the stack. To I32 is JavaScript's ToInt32; the other conversions are exact. */
  convert(from: Type, to: Type, range: Range): void {
    const { code } = this;
    if (from === to) return;
    if (from === I32) code.op(`${to === I64 ? "i64.extend" : "f64.convert"}_i32_${within(range, INT32) ? "s" : "u"}`);
    else if (from === I64) code.op(to === I32 ? "i32.wrap_i64" : "f64.convert_i64_s");
    else {
      if (to === I32 && Math.max(-range.least, range.most) >= 2 ** 63) this.#reduceHuge();
      code.op("i64.trunc_sat_f64_s");
      if (to === I32) code.op("i32.wrap_i64");
    }
  }

  /** Takes a double that is beyond an i64 modulo 2³². The infinities become NaN, which converts to 0. */
  #reduceHuge(): void {
    const { code } = this;
    const get = (): Code => code.op("local.get", this.#spareDouble);
    code.op("local.tee", this.#spareDouble);
    get();
    get()
      .constant(F64, 2 ** -32)
      .op("f64.mul")
      .op("f64.floor")
      .constant(F64, 2 ** 32)
      .op("f64.mul")
      .op("f64.sub");
    get()
      .op("f64.abs")
      .constant(F64, 2 ** 63)
      .op("f64.lt")
      .op("select");
  }

  push([operand, range]: Known, type: Type): void {
    if (typeof operand === "number") this.code.constant(type, operand);
    else if (range.whole && range.least === range.most) this.code.constant(type, range.least + 0);
    else {
      this.code.op("local.get", this.#locals.get(operand) as number);
      const from = typeOf(operand.range);
      this.convert(from, type, from === I32 ? (operand.range ?? ANY) : range);
    }
  }

  assign(target: Variable): void {
    this.code.op("local.set", this.#locals.get(target) as number);
  }

  /** Leaves an address on the stack, and returns the constant to add to it. */
  address({ stride }: Access, base: Known, index: Known): number {
    const { code } = this;
    this.push(index, I32);
    if (stride > 1) code.constant(I32, Math.log2(stride)).op("i32.shl");
    if (typeof base[0] === "number") return base[0];
    this.push(base, I32);
    code.op("i32.add");
    return 0;
  }

  /** Leaves 1 if `index` is a whole number below `size`. */
  inBounds(index: Known, size: Known): void {
    const { code } = this;
    const type = typeOf(index[1]);
    const compared = type === I32 ? I32 : I64;
    this.push(index, compared);
    this.push(size, compared);
    code.op(`${PREFIX[compared]}.lt_u`);
    if (type !== F64) return;
    this.push(index, I64);
    code.op("f64.convert_i64_s");
    this.push(index, F64);
    code.op("f64.eq").op("i32.and");
  }

  #apply(name: string, type: Type, operands: Known[]): Type {
    for (const operand of operands) this.push(operand, type);
    this.code.op(`${PREFIX[type]}.${name}`);
    return type;
  }

  /** An operation that needs all its operands exactly, and depends on their sign. */
  #signed(name: string, operands: Known[]): Type {
    const range = operands.map(([, known]) => known).reduce(union);
    const type = typeOf(range);
    if (name === "eq" || type === F64) return this.#apply(name, type, operands);
    return this.#apply(`${name}_${type === I32 && within(range, UINT32) ? "u" : "s"}`, type, operands);
  }

  #onIntegers(operator: Operator, operands: Known[], type: Type): Type {
    const [a] = operands;
    const zero: Known = [0, { least: 0, most: 0, whole: true }];
    switch (operator) {
      case "+":
      case "-":
      case "*":
        // Where the result fits 32 bits, arithmetic modulo 2³² is exact.
        return this.#apply(NAMES[operator] as string, type, operands);
      case "negate":
        return this.#apply("sub", type, [zero, a]);
      case "%":
        return this.#signed("rem", operands);
      case "pow":
        // Only powers of two are known to be whole.
        return this.#apply("shl", type, [[1, BIT], operands[1]]);
      case "abs":
        this.#apply("sub", type, [zero, a]);
        this.push(a, type);
        this.#signed("lt", [a, zero]);
        this.code.op("select");
        return type;
      case "min":
      case "max":
        for (const operand of operands) this.push(operand, type);
        this.#signed("lt", operator === "min" ? operands : operands.toReversed());
        this.code.op("select");
        return type;
      default:
        // Copying or rounding a whole number.
        this.push(a, type);
        return type;
    }
  }

  #onDoubles(operator: Operator, operands: Known[]): Type {
    const { code } = this;
    for (const operand of operands) this.push(operand, F64);
    const library = LIBRARY.indexOf(operator as LibraryFunction);
    if (library >= 0) code.op("call", library);
    else if (operator === "fround") code.op("f32.demote_f64").op("f64.promote_f32");
    else if (operator !== "copy") code.op(`f64.${NAMES[operator] ?? operator}`);
    return F64;
  }

  /** Leaves the result on the stack, and returns its type there. */
  #operate(operator: Operator, operands: Known[], result: Range): Type {
    const { code } = this;
    const [a, b, c] = operands;
    const bitwise = BITWISE[operator];
    if (bitwise) return this.#apply(bitwise, I32, operands);
    switch (operator) {
      case "<":
      case "<=":
      case "==":
        this.#signed(NAMES[operator] ?? "eq", operands);
        return I32;
      case "not":
        return this.#apply("eqz", I32, operands);
      case "truthy":
        if (a[1].whole) this.#apply("ne", typeOf(a[1]), [a, [0, a[1]]]);
        else {
          this.#apply("abs", F64, operands);
          code.constant(F64, 0).op("f64.gt");
        }
        return I32;
      case "select":
        this.push(b, typeOf(result));
        this.push(c, typeOf(result));
        this.push(a, I32);
        code.op("select");
        return typeOf(result);
      case "index":
        this.push(a, I32);
        if (a[1].whole && a[1].least >= 0 && a[1].most <= b[1].least) return I32;
        this.push(b, I32);
        this.inBounds(a, b);
        code.op("select");
        return I32;
      default: {
        const onIntegers = result.whole && operands.every(([, range]) => range.whole);
        return onIntegers ? this.#onIntegers(operator, operands, typeOf(result)) : this.#onDoubles(operator, operands);
      }
    }
  }

  compute(target: Variable, operator: Operator, operands: Known[]): void {
    const result = target.range ?? ANY;
    this.convert(this.#operate(operator, operands, result), typeOf(result), result);
    this.assign(target);
  }
}
