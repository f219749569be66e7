// Math.pow differs in its last bit between Node versions and systems, which could change a count. This uses only
// arithmetic that IEEE 754 fixes, on pairs of doubles, so it rounds the same way everywhere.

/** The unevaluated sum of two doubles: about 106 bits. */
type Pair = readonly [high: number, low: number];

const LN2: Pair = [Math.LN2, 2.3190468138462996e-17];
const SPLITTER = 134_217_729;
const TERMS = 20;

function add([a, aLow]: Pair, [b, bLow]: Pair): Pair {
  const sum = a + b;
  const part = sum - a;
  const rest = a - (sum - part) + (b - part) + aLow + bLow;
  const high = sum + rest;
  return [high, rest - (high - sum)];
}

function upperHalf(value: number): number {
  const spread = value * SPLITTER;
  return spread - (spread - value);
}

function multiply([a, aLow]: Pair, [b, bLow]: Pair): Pair {
  const product = a * b;
  const [x, y] = [upperHalf(a), upperHalf(b)];
  const error = x * y - product + x * (b - y) + (a - x) * y + (a - x) * (b - y);
  return add([product, 0], [error + a * bLow + aLow * b, 0]);
}

function divide(a: Pair, b: Pair): Pair {
  const quotient = a[0] / b[0];
  return add([quotient, 0], [add(a, multiply([-quotient, 0], b))[0] / b[0], 0]);
}

/** `value × 2^exponent`, rounded once, for a value near 1. */
function scale(value: number, exponent: number): number {
  const twoTo = (whole: number): number => (whole < 0 ? 1 / twoTo(-whole) : Number(1n << BigInt(whole)));
  const half = Math.trunc(exponent / 2);
  return value * twoTo(half) * twoTo(exponent - half);
}

function logarithm(value: number): Pair {
  const exponent = Math.round(Math.log2(value));
  const near1 = scale(value, -exponent);
  // ln m = 2 (s + s³/3 + s⁵/5 + …), with s = (m − 1) / (m + 1).
  const s = divide([near1 - 1, 0], add([near1, 0], [1, 0]));
  const square = multiply(s, s);
  let series: Pair = [0, 0];
  for (let term = TERMS; term >= 0; term--) series = add(multiply(series, square), divide([2, 0], [2 * term + 1, 0]));
  return add(multiply(series, s), multiply(LN2, [exponent, 0]));
}

function exponential(power: Pair): number {
  const exponent = Math.round(power[0] / Math.LN2);
  const rest = add(power, multiply(LN2, [-exponent, 0]));
  let series: Pair = [1, 0];
  for (let term = TERMS; term > 0; term--) series = add([1, 0], divide(multiply(series, rest), [term, 0]));
  return scale(series[0], exponent);
}

/** JavaScript's `**`, with one result on every machine. */
export function power(base: number, exponent: number): number {
  if (exponent === 2) return base * base;
  if (base === 2 && (exponent & 31) === exponent) return (1 << exponent) >>> 0;

  const size = Math.abs(base);
  const estimate = Math.log2(size) * exponent;
  // Zeros, ones, infinities, NaN and results far out of range, which the language defines exactly.
  if (!(Math.abs(estimate) < 1100) || estimate === 0 || (base < 0 && !Number.isInteger(exponent)))
    return base ** exponent;
  const result = exponential(multiply(logarithm(size), [exponent, 0]));
  return base < 0 && exponent % 2 !== 0 ? -result : result;
}
