import fc from "fast-check";
import { expect, test } from "vitest";
import { ARITHMETIC, fits, interval, single } from "../../../harness/compiler/verify/intervals.js";
import { verify } from "../../../harness/compiler/verify/verify.js";
import { layOut } from "../../../harness/program/layout.js";

const declared = (kind, entries, bits) => ({
  kind,
  name: kind,
  entries,
  bits,
  signed: kind === "scratchTable",
  initial: 0,
});
const layout = layOut(
  [
    declared("table", 8, 3),
    declared("table", 16, 12),
    declared("register", 1, 4),
    declared("scratchTable", 2, 32),
    declared("table", 16, 5),
  ],
  new Set(),
  false,
);
const [NARROW, WIDE, REGISTER, NOTES, LONGER] = layout.addresses;
const table = (address, values) => ({ address, bytes: new Uint8Array(Int32Array.from(values).buffer) });
const [BASES, SIZES, MASKS] = [0, 8, 16].map((offset) => layout.end + offset);
const constants = [table(BASES, [NARROW, LONGER]), table(SIZES, [8, 16]), table(MASKS, [7, 31])];

const CLEAR = `clear ${layout.scratchBytes}`;
const SCORE = "input.flag 2, if, i32.const 1, score, end";
const FAIL = "f64.const 0, f64.const 0, fault 0";
const masked = (mask) => `input.pc, i32.const ${mask}, i32.and`;
const chosen = (what, selector = 0) => `local.get ${selector}, i32.const 2, i32.shl, i32.load ${what}`;
const storeInChosen = (sizeBy, maskBy) =>
  `${masked(1)}, local.set 0, ${masked(1)}, local.set 1, input.pc, local.tee 2, ${chosen(SIZES, sizeBy)}, i32.lt_u, i32.eqz, if, ${FAIL}, end,
  local.get 2, ${chosen(BASES)}, i32.add, input.pc, ${chosen(MASKS, maskBy)}, i32.and, i32.store8 0`;
const sweep = (bound) =>
  `block, loop, spend 1 1, local.get 0, i32.const ${bound}, i32.lt_s, i32.eqz, if, br 2, end,
  local.get 0, i32.const 0, i32.store8 ${NARROW}, local.get 0, i32.const 1, i32.add, local.set 0, repeat 0, end, end`;

function complaints(text, registers = []) {
  const instructions = text.split(",").map((line) => {
    const [op, ...args] = line.trim().split(" ");
    return { op, args: args.map(Number), source: {} };
  });
  return verify({ instructions, locals: [0x7f, 0x7f, 0x7f], registers, constants }, layout)
    .map(({ message }) => message)
    .join("; ");
}

test.each([
  ["a masked index and value", `${masked(7)}, ${masked(7)}, i32.store8 ${NARROW}`],
  ["a table, size and mask that one selector picks", storeInChosen(0, 0)],
  ["a loop that stays inside its table", sweep(8)],
  [
    "an index that went through scratch",
    `i32.const 0, ${masked(7)}, i32.store ${NOTES}, i32.const 4, i32.load ${NOTES}, i32.load8_u ${NARROW}, local.set 0`,
  ],
  ["the outcome, once the prediction is made", "input.flag 1, input.target, i32.add, local.set 0"],
])("accepts %s", (_, code) => {
  expect(complaints(`${CLEAR}, ${SCORE}, ${code}`)).toBe("");
});

test.each([
  ["an index one too large", `${masked(8)}, i32.load8_u ${NARROW}, local.set 0`, "leave its declaration"],
  ["a read of the trace", "i32.const 0, i32.load 12, local.set 0", "leave its declaration"],
  ["a read of the meter", `i32.const 0, i32.load ${MASKS + 8}, local.set 0`, "leave its declaration"],
  ["a store between two cells", `${masked(7)}, i32.const 0, i32.store16 ${WIDE}`, "leave its declaration"],
  ["a store to half a cell", `i32.const 0, i32.const 255, i32.store8 ${WIDE + 1}`, "leave its declaration"],
  ["a write to a constant", `i32.const 0, input.pc, i32.store ${BASES}`, "constant is written"],
  ["one bit too many", `i32.const 0, ${masked(15)}, i32.store8 ${NARROW}`, "more than its declared bits"],
  [
    "one lane too wide",
    `i32.const 0, v128.const 0 0 0 0 0 4096 0 0, v128.store ${WIDE}`,
    "more than its declared bits",
  ],
  ["another selector's size", storeInChosen(1, 0), "leave its declaration"],
  ["another selector's mask", storeInChosen(0, 1), "more than its declared bits"],
  ["a loop with one trip too many", sweep(9), "leave its declaration"],
  [
    "an index that a later trip puts in scratch",
    `loop, spend 1 1, i32.const 0, i32.load ${NOTES}, i32.load8_u ${NARROW}, local.set 0, i32.const 0, input.pc, i32.store ${NOTES}, repeat 0, end`,
    "leave its declaration",
  ],
  ["a loop that uses no fuel", "loop, spend 1 1, br 0, end", "goes back"],
  ["a jump into the frame", "br 0", "leaves the step"],
  ["a local of the frame", "local.get -1, local.set 0", "belongs to the frame"],
  ["an instruction that it does not know", "i32.const 0, i32.const 0, i32.const 9, memory.fill", "not allowed"],
  [
    "a lane that is not whole",
    `i32.const 0, v128.const 0 0 0 0 0 0 0 0, input.pc, i16x8.replace_lane 0.5, v128.store ${WIDE}`,
    "encoded as another",
  ],
  ["work that would wrap round", `loop, spend ${2 ** 62} 1, repeat 0, end`, "encoded as another"],
  ["a second prediction", SCORE, "scored twice"],
])("refuses %s", (_, code, message) => {
  expect(complaints(`${CLEAR}, ${SCORE}, ${code}`)).toContain(message);
});

test.each([
  [
    "the outcome before the prediction",
    `${CLEAR}, input.flag 2, if, input.flag 1, score, end`,
    "outcome is read before",
  ],
  ["the true target before the prediction", `${CLEAR}, input.target, local.set 0, ${SCORE}`, "outcome is read before"],
  ["a branch that may go unscored", `${CLEAR}, ${masked(1)}, if, ${SCORE}, end`, "not scored"],
  [
    "scratch that is not cleared",
    `clear 0, ${SCORE}, i32.const 0, i32.load ${NOTES}, local.set 0`,
    "without being cleared",
  ],
])("refuses %s", (_, code, message) => {
  expect(complaints(code)).toContain(message);
});

test("a register that is kept out of memory is held to its width, and has no second copy", () => {
  const kept = (code) => complaints(`${CLEAR}, ${SCORE}, ${code}`, [REGISTER]);
  expect(kept(`${masked(15)}, register.set ${REGISTER}`)).toBe("");
  expect(kept(`${masked(0x10001)}, register.set ${REGISTER}`)).toContain("more than its declared bits");
  expect(kept(`i32.const 0, i32.const 1, i32.store16 ${REGISTER}`)).toContain("second copy");
});

test("every result of the machine's arithmetic lies in the interval that the verifier gives it", () => {
  const signed = (value, width) => (value << (32 - width)) >> (32 - width);
  const unsigned = (value, width) => (value << (32 - width)) >>> (32 - width);
  const machine = {
    add: (a, b) => a + b,
    sub: (a, b) => a - b,
    mul: Math.imul,
    shl: (a, b, width) => a << (b & (width - 1)),
    shr_s: (a, b, width) => signed(a, width) >> (b & (width - 1)),
    shr_u: (a, b, width) => unsigned(a, width) >>> (b & (width - 1)),
    and: (a, b) => a & b,
    or: (a, b) => a | b,
    xor: (a, b) => a ^ b,
    rem_u: (a, b) => (a >>> 0) % (b >>> 0),
    rem_s: (a, b) => (a | 0) % (b | 0),
    min_s: (a, b, width) => Math.min(signed(a, width), signed(b, width)),
    max_s: (a, b, width) => Math.max(signed(a, width), signed(b, width)),
    min_u: (a, b, width) => Math.min(unsigned(a, width), unsigned(b, width)),
  };
  expect(Object.keys(machine)).toEqual(Object.keys(ARITHMETIC));
  const edge = fc
    .tuple(fc.constantFrom(0, 0, 16, 2 ** 15, 2 ** 16, 2 ** 31, -(2 ** 31), 2 ** 32), fc.integer({ min: -20, max: 20 }))
    .map(([a, b]) => a + b);
  const member = fc.tuple(edge, fc.constantFrom(0, 0, 1, 9, 70_000), fc.constantFrom(0, 0, 1, 9, 2 ** 31));
  const rangeOf = ([value, below, above]) =>
    below + above === 0 ? single(value) : interval(value - below, value + above);
  fc.assert(
    fc.property(
      fc.constantFrom(...Object.keys(machine)),
      fc.constantFrom(16, 32),
      member,
      member,
      (name, lanes, a, b) => {
        const width = name.startsWith("rem") ? 32 : lanes;
        const result = machine[name](a[0], b[0], width);
        const { low, high, step } = ARITHMETIC[name](rangeOf(a), rangeOf(b), width);
        return Number.isNaN(result) || (fits(single(result), interval(low, high), width) && result % step === 0);
      },
    ),
    { seed: 11, numRuns: 20_000 },
  );
});
