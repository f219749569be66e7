// What each instruction that is not control flow does to the stack. One that is not listed here is refused.
import { combine, type Fact, fact, given, negated } from "./facts.js";
import {
  ANY_VALUE,
  ARITHMETIC,
  asSigned,
  clip,
  either,
  fits,
  type Interval,
  interval,
  single,
  type Width,
} from "./intervals.js";
import { extended, type Memory } from "./memory.js";

export interface Operation {
  /** How many values it takes from the stack. */
  takes: number;
  /** Returns what it leaves there. */
  run(operands: Fact[], args: number[], memory: Memory): Fact | undefined;
}

const BIT = interval(0, 1);
const ALL_OR_NOTHING = interval(-1, 0);

export const OPERATIONS = new Map<string, Operation>();

function define(names: string, takes: number, run: (name: string) => Operation["run"]): void {
  for (const name of names.split(" ")) OPERATIONS.set(name, { takes, run: run(name) });
}

const withPrefix = (prefix: string, names: string): string => names.replace(/\S+/g, `${prefix}.$&`);
const lastWord = (name: string): string => name.slice(name.indexOf(".") + 1);
const unknown = (): Operation["run"] => () => fact();

// Nothing is known of doubles and 64-bit integers. An index made from one keeps a check of its own.
define("i64.const f64.const", 0, unknown);
define(
  withPrefix("f64", "abs neg ceil floor trunc sqrt convert_i32_s convert_i32_u convert_i64_s promote_f32"),
  1,
  unknown,
);
define(
  "f32.demote_f64 i32.wrap_i64 i64.extend_i32_s i64.extend_i32_u i64.trunc_sat_f64_s i32x4.extract_lane",
  1,
  unknown,
);
define(`${withPrefix("f64", "add sub mul div min max")} ${withPrefix("i64", "add sub mul rem_s shl")}`, 2, unknown);
define("i32x4.add i32x4.dot_i16x8_s", 2, unknown);
define("i64.eq i64.ne i64.lt_s i64.lt_u i64.le_s f64.eq f64.lt f64.le f64.gt", 2, () => () => fact(BIT));

define(
  "i32.const",
  0,
  () =>
    (_, [value]) =>
      fact(single(value | 0)),
);
define(
  "i32.eq i32.ne",
  2,
  (name) =>
    ([a, b]) =>
      fact(BIT, { test: { kind: "equal", a, b, is: name === "i32.eq" } }),
);
define("i32.clz", 1, () => () => fact(interval(0, 32)));
define(
  "i32.eqz",
  1,
  () =>
    ([value]) =>
      fact(BIT, { test: negated(value.test) }),
);
define(withPrefix("i32", "add sub mul shl shr_s shr_u and or xor rem_s rem_u"), 2, (name) => {
  const operate = ARITHMETIC[lastWord(name)];
  return ([a, b]) => {
    const result = combine(a, b, (x, y) => operate(x, y, 32));
    // One selector, scaled twice, gives one address: that is what ties two look-ups together.
    const isScaling = name === "i32.shl" && b.range.low === b.range.high;
    return fact(result.range, isScaling && a.id.length < 20 ? { ...result, id: `${a.id}<<${b.range.low}` } : result);
  };
});
define(
  "i32.lt_s i32.lt_u i32.le_s i32.le_u",
  2,
  (name) =>
    ([lesser, greater]) =>
      fact(BIT, {
        test: { kind: "order", lesser, greater, gap: Number(name.includes("lt")), signed: name.endsWith("s") },
      }),
);
define(
  "select",
  3,
  () =>
    ([ifTrue, ifFalse, { test }]) =>
      fact(
        ANY_VALUE,
        combine(given(test, ifTrue), given(negated(test), ifFalse), (x, y) => either(x, y)),
      ),
);

const bytesMoved = (name: string, whole: number): number =>
  Number(/(?:load|store)(\d+)/.exec(name)?.[1] ?? 8 * whole) / 8;

define("i32.load i32.load8_s i32.load8_u i32.load16_s i32.load16_u f64.load", 1, (name) => {
  const size = bytesMoved(name, name === "f64.load" ? 8 : 4);
  return ([address], [offset], memory) =>
    (size === 4 ? memory.lookUp(address, offset) : undefined) ??
    fact(extended(memory.load({ address, offset, size, cells: 1 })[0], size, name.endsWith("_s")));
});
define("i32.store i32.store8 i32.store16 f64.store", 2, (name) => {
  const size = bytesMoved(name, name === "f64.store" ? 8 : 4);
  return ([address, value], [offset], memory) => void memory.store({ address, offset, size, cells: 1 }, value);
});
define("report", 3, () => () => undefined);
define(
  "register.get",
  0,
  () =>
    (_, [address], memory) =>
      fact(memory.register(address)),
);
define(
  "register.set",
  1,
  () =>
    ([value], [address], memory) =>
      void memory.register(address, value.range),
);

const laneOf = ({ lanes }: Fact, lane: number, width: Width = 16): Interval =>
  (lanes?.width === width && lanes.ranges[lane]) || ANY_VALUE;

/** Only the first eight lanes are followed. */
function vector(rangeOf: (lane: number) => Interval, width: Width = 16): Fact {
  return fact(ANY_VALUE, { lanes: { width, ranges: Array.from({ length: 8 }, (_, lane) => rangeOf(lane)) } });
}

define("v128.const", 0, () => (_, lanes) => vector((lane) => single(lanes[lane] & 0xffff)));
define(
  "i16x8.splat",
  1,
  () =>
    ([value]) =>
      vector(() => value.range),
);
define(
  "i16x8.replace_lane",
  2,
  () =>
    ([old, value], [at]) =>
      vector((lane) => (lane === at ? value.range : laneOf(old, lane))),
);
define(
  "i16x8.neg",
  1,
  () =>
    ([a]) =>
      vector((lane) => ARITHMETIC.sub(single(0), laneOf(a, lane), 16)),
);
define(
  "i16x8.abs",
  1,
  () =>
    ([a]) =>
      vector((lane) => interval(0, Math.max(-asSigned(laneOf(a, lane), 16).low, asSigned(laneOf(a, lane), 16).high))),
);
define(
  `${withPrefix("i16x8", "add sub mul min_s min_u max_s")} v128.and v128.or v128.xor`,
  2,
  (name) =>
    ([a, b]) =>
      vector((lane) => ARITHMETIC[lastWord(name)](laneOf(a, lane), laneOf(b, lane), 16)),
);
define(
  "i16x8.shl i16x8.shr_s i16x8.shr_u",
  2,
  (name) =>
    ([a, count]) =>
      vector((lane) => ARITHMETIC[lastWord(name)](laneOf(a, lane), count.range, 16)),
);
define("i16x8.eq i16x8.ne i16x8.lt_s i16x8.le_s", 2, () => () => vector(() => ALL_OR_NOTHING));
define(
  "v128.bitselect",
  3,
  () =>
    ([a, b, mask]) =>
      // Any other mask would mix the bits of the two.
      vector((lane) =>
        fits(laneOf(mask, lane), ALL_OR_NOTHING, 16) ? either(laneOf(a, lane), laneOf(b, lane), 16) : ANY_VALUE,
      ),
);
define(
  "i16x8.extend_low_i8x16_s i16x8.extend_low_i8x16_u",
  1,
  (name) =>
    ([a]) =>
      vector((lane) => extended(laneOf(a, lane, 8), 1, name.endsWith("s"))),
);
define(
  "i8x16.narrow_i16x8_s",
  2,
  () =>
    ([a]) =>
      vector((lane) => clip(asSigned(laneOf(a, lane), 16), -128, 127), 8),
);
define(
  "i8x16.narrow_i16x8_u",
  2,
  () =>
    ([a]) =>
      vector((lane) => clip(asSigned(laneOf(a, lane), 16), 0, 255), 8),
);
define("v128.load v128.load32_zero v128.load64_zero", 1, (name) => ([address], [offset], memory) => {
  const size = memory.cellSizeAt(address, offset);
  const ranges = memory.load({ address, offset, size, cells: bytesMoved(name, 16) / size });
  return vector((lane) => ranges[lane] ?? single(0), (8 * size) as Width);
});
define("v128.store v128.store32_lane v128.store64_lane", 2, (name) => ([address, value], [offset], memory) => {
  const size = memory.cellSizeAt(address, offset);
  const transfer = { address, offset, size, cells: bytesMoved(name, 16) / size };
  return void memory.store(transfer, (cell) => laneOf(value, cell, (8 * size) as Width));
});
