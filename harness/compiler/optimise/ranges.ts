import { power } from "../../support/power.js";
import type { Operator, Range } from "../ir.js";

/** Any double, NaN included. */
export const ANY: Range = { least: -Infinity, most: Infinity, whole: false };
export const BIT: Range = { least: 0, most: 1, whole: true };
export const INT32: Range = { least: -(2 ** 31), most: 2 ** 31 - 1, whole: true };
export const UINT32: Range = { least: 0, most: 2 ** 32 - 1, whole: true };

export function between(least: number, most: number, whole = true): Range {
  if (!Number.isFinite(least) || !Number.isFinite(most)) return ANY;
  return { least, most, whole: whole && Math.max(-least, most) <= Number.MAX_SAFE_INTEGER };
}

export function exactly(value: number, signedZero: boolean): Range {
  return between(value, value, Number.isInteger(value) && !(signedZero && Object.is(value, -0)));
}

export function union(a: Range, b: Range): Range {
  return between(Math.min(a.least, b.least), Math.max(a.most, b.most), a.whole && b.whole);
}

export function within(inner: Range, outer: Range): boolean {
  return inner.least >= outer.least && inner.most <= outer.most && (inner.whole || !outer.whole);
}

export function mayBeZero({ least, most }: Range): boolean {
  return least <= 0 && most >= 0;
}

export function isIndex(index: Range, size: Range): boolean {
  return index.whole && index.least >= 0 && index.most < size.least;
}

function corners(a: Range, b: Range, operate: (x: number, y: number) => number, whole: boolean): Range {
  const values = [a.least, a.most].flatMap((x) => [operate(x, b.least), operate(x, b.most)]);
  return between(Math.min(...values), Math.max(...values), whole);
}

function asInt32(range: Range): Range {
  return within(range, INT32) ? range : INT32;
}

function shiftCount(range: Range): Range {
  return within(range, between(0, 31)) ? range : between(0, 31);
}

function bitwise(operator: "&" | "|" | "^", a: Range, b: Range): Range {
  const positive = [a, b].filter(({ least }) => least >= 0);
  if (operator === "&" && positive.length > 0) return between(0, Math.min(...positive.map(({ most }) => most)));
  const limit = 2 ** (32 - Math.clz32(Math.max(a.most, b.most, -a.least - 1, -b.least - 1, 0)));
  return between(positive.length === 2 ? 0 : -limit, limit - 1);
}

function comparison(always: boolean, never: boolean): Range {
  return always ? between(1, 1) : never ? between(0, 0) : BIT;
}

/** Operators whose result is bounded whatever their operands are. */
function boundedResult(operator: Operator, [a, b, c]: Range[]): Range | undefined {
  const finite = a !== ANY && b !== ANY;
  switch (operator) {
    case "&":
    case "|":
    case "^":
      return bitwise(operator, asInt32(a), asInt32(b));
    case "<<":
      return asInt32(corners(asInt32(a), shiftCount(b), (x, y) => x * 2 ** y, true));
    case ">>":
      return corners(asInt32(a), shiftCount(b), (x, y) => x >> y, true);
    case ">>>":
      return corners(within(a, UINT32) ? a : UINT32, shiftCount(b), (x, y) => x >>> y, true);
    case "imul":
      return asInt32(corners(asInt32(a), asInt32(b), (x, y) => x * y, true));
    case "clz32":
      return between(0, 32);
    case "<":
      return comparison(finite && a.most < b.least, finite && a.least >= b.most);
    case "<=":
      return comparison(finite && a.most <= b.least, finite && a.least > b.most);
    case "==":
      return comparison(finite && a.least === b.most && a.most === b.least, a.most < b.least || b.most < a.least);
    case "truthy":
      return comparison(!mayBeZero(a), a.least === 0 && a.most === 0);
    case "not":
      return comparison(a.most === 0, a.least === 1);
    case "select":
      return a.least === 1 ? b : a.most === 0 ? c : union(b, c);
    case "index":
      if (!within(b, between(0, INT32.most))) return INT32;
      return isIndex(a, b) ? a : between(a.whole && a.least >= 0 ? Math.min(a.least, b.least) : 0, b.most);
    default:
      return undefined;
  }
}

/**
 * The range of an operator's result. With `signedZero`, -0 does not count as whole, and so stays in a double;
 * without, the program has no way to tell it from 0.
 */
export function resultRange(operator: Operator, operands: Range[], signedZero: boolean): Range {
  const bounded = boundedResult(operator, operands);
  if (bounded) return bounded;
  if (operands.includes(ANY)) return ANY;
  const [a, b] = operands;
  const whole = operands.every((operand) => operand.whole);
  switch (operator) {
    case "copy":
      return a;
    case "+":
      return between(a.least + b.least, a.most + b.most, whole);
    case "-":
      return between(a.least - b.most, a.most - b.least, whole);
    case "*": {
      const negativeZero = (mayBeZero(a) && b.least < 0) || (mayBeZero(b) && a.least < 0);
      return corners(a, b, (x, y) => x * y, whole && !(signedZero && negativeZero));
    }
    case "/":
      return mayBeZero(b) ? ANY : corners(a, b, (x, y) => x / y, false);
    case "%": {
      if (mayBeZero(b)) return ANY;
      const limit = Math.max(-b.least, b.most) - (whole ? 1 : 0);
      const [least, most] = [Math.max(Math.min(a.least, 0), -limit), Math.min(Math.max(a.most, 0), limit)];
      return between(least, most, whole && !(signedZero && a.least < 0));
    }
    case "negate":
      return between(-a.most, -a.least, whole && !(signedZero && mayBeZero(a)));
    case "abs":
      return between(Math.max(0, a.least, -a.most), Math.max(-a.least, a.most), whole);
    case "min":
    case "max":
      return between(Math[operator](a.least, b.least), Math[operator](a.most, b.most), whole);
    case "floor":
    case "ceil":
    case "trunc": {
      const rounded = between(Math[operator](a.least), Math[operator](a.most));
      return signedZero && !whole && mayBeZero(rounded) ? between(rounded.least, rounded.most, false) : rounded;
    }
    case "pow":
      // `2 ** width` is the usual way to write a mask.
      return whole && a.least === 2 && a.most === 2 && b.least >= 0 ? between(1, power(2, b.most)) : ANY;
    case "sqrt":
    case "fround":
      return between(Math[operator](a.least), Math[operator](a.most), false);
    default:
      return ANY;
  }
}

/** Whether this operation could give different results for 0 and -0. */
export function seesSignOfZero(operator: Operator, [a, b]: Range[]): boolean {
  return (
    operator === "atan2" || (operator === "/" && mayBeZero(b)) || (operator === "pow" && mayBeZero(a) && b.least < 0)
  );
}
