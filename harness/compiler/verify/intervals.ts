// Machine integers as intervals. The verifier has its own arithmetic, so that a slip in the optimiser's is not repeated.

/** The value equals, modulo 2 to the power of its width, an integer from `low` to `high` that `step` divides. */
export interface Interval {
  readonly low: number;
  readonly high: number;
  /** A power of two. */
  readonly step: number;
}

export type Width = 8 | 16 | 32;

const WORD = 2 ** 32;
const LARGEST_STEP = 2 ** 16;
export const ANY_VALUE: Interval = { low: 0, high: WORD - 1, step: 1 };

export function interval(low: number, high: number, step = 1): Interval {
  const isExact = high - low < WORD && Math.max(-low, high) < 2 ** 52;
  return isExact ? { low, high, step: Math.min(step, LARGEST_STEP) } : ANY_VALUE;
}

export function single(value: number): Interval {
  return interval(value, value, (value & -value) >>> 0 || LARGEST_STEP);
}

/** The same values as numbers from `least` up, within one turn of the width. */
function from(least: number, value: Interval, width: Width): Interval {
  const turn = width === 32 ? WORD : 1 << width;
  if (value.low >= least && value.high < least + turn) return value;
  const shift = Math.floor((value.low - least) / turn) * turn;
  if (value.high - shift >= least + turn) return interval(least, least + turn - 1);
  return interval(value.low - shift, value.high - shift, Math.min(value.step, turn));
}

export const asUnsigned = (value: Interval, width: Width = 32): Interval => from(0, value, width);
export const asSigned = (value: Interval, width: Width = 32): Interval => from(-(2 ** (width - 1)), value, width);

/** Whether every value of `inner`, cut to the width, is one of `outer`. */
export function fits(inner: Interval, outer: Interval, width: Width = 32): boolean {
  return from(outer.low, inner, width).high <= outer.high && inner.step >= outer.step;
}

export function either(a: Interval, b: Interval, width: Width = 32): Interval {
  if (a === b) return a;
  const hull = (x: Interval, y: Interval): Interval =>
    interval(Math.min(x.low, y.low), Math.max(x.high, y.high), Math.min(x.step, y.step));
  const signed = hull(asSigned(a, width), asSigned(b, width));
  const unsigned = hull(asUnsigned(a, width), asUnsigned(b, width));
  return signed.high - signed.low <= unsigned.high - unsigned.low ? signed : unsigned;
}

/** The part of `value` that lies from `low` to `high`. If there is none, the code cannot run, and any answer is right. */
export function clip(value: Interval, low: number, high: number): Interval {
  if (value.low >= low && value.high <= high) return value;
  const within = (bound: number): number => Math.min(Math.max(bound, low), high);
  return interval(within(value.low), within(value.high));
}

function extremes(a: Interval, b: Interval, operate: (x: number, y: number) => number, step = 1): Interval {
  const ends = [operate(a.low, b.low), operate(a.low, b.high), operate(a.high, b.low), operate(a.high, b.high)];
  return interval(Math.min(...ends), Math.max(...ends), step);
}

function shiftCounts(count: Interval, width: Width): Interval {
  const counts = asUnsigned(count);
  return counts.high < width ? counts : interval(0, width - 1);
}

function orOrXor(a: Interval, b: Interval, width: Width): Interval {
  const [x, y] = [asSigned(a, width), asSigned(b, width)];
  const bound = 2 ** (32 - Math.clz32(Math.max(x.high, y.high, ~x.low, ~y.low, 0)));
  return interval(x.low >= 0 && y.low >= 0 ? 0 : -bound, bound - 1);
}

const shiftedDown = (x: number, count: number): number => Math.floor(x / 2 ** count);

/** By the last word of an instruction's name. Whatever is missing here gives an unknown value. */
export const ARITHMETIC: Record<string, (a: Interval, b: Interval, width: Width) => Interval> = {
  add: (a, b) => interval(a.low + b.low, a.high + b.high, Math.min(a.step, b.step)),
  sub: (a, b) => interval(a.low - b.high, a.high - b.low, Math.min(a.step, b.step)),
  mul: (a, b, width) => extremes(asSigned(a, width), asSigned(b, width), (x, y) => x * y),
  shl(a, b, width) {
    const counts = shiftCounts(b, width);
    return extremes(asSigned(a, width), counts, (x, count) => x * 2 ** count, 2 ** counts.low);
  },
  shr_s: (a, b, width) => extremes(asSigned(a, width), shiftCounts(b, width), shiftedDown),
  shr_u: (a, b, width) => extremes(asUnsigned(a, width), shiftCounts(b, width), shiftedDown),
  and: (a, b, width) => interval(0, Math.min(asUnsigned(a, width).high, asUnsigned(b, width).high)),
  or: orOrXor,
  xor: orOrXor,
  rem_u: (a, b) => interval(0, Math.min(asUnsigned(a).high, Math.max(0, asUnsigned(b).high - 1))),
  rem_s(a, b) {
    const [x, y] = [asSigned(a), asSigned(b)];
    const bound = Math.max(1, -y.low, y.high) - 1;
    return interval(Math.max(Math.min(x.low, 0), -bound), Math.min(Math.max(x.high, 0), bound));
  },
  min_s: (a, b, width) => extremes(asSigned(a, width), asSigned(b, width), Math.min),
  max_s: (a, b, width) => extremes(asSigned(a, width), asSigned(b, width), Math.max),
  min_u: (a, b, width) => extremes(asUnsigned(a, width), asUnsigned(b, width), Math.min),
};
