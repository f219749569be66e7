import fc from "fast-check";
import { expect, test } from "vitest";
import { createLocalHistories, createShiftRegister } from "../../harness/sdk/index.js";
import { declare } from "./declare.js";

test("a shift register of any width acts as one wide number, and costs its width", () => {
  const pushed = fc.oneof(fc.boolean(), fc.integer({ min: -(2 ** 31), max: 2 ** 32 - 1 }));
  const shape = fc.record({ bits: fc.integer({ min: 1, max: 130 }), shift: fc.integer({ min: 1, max: 31 }) });
  const values = fc.array(pushed, { maxLength: 150, size: "max" });
  const property = fc.property(shape, values, fc.nat(140), fc.nat(32), (options, pushes, from, count) => {
    const { built: register, bits } = declare((state) => createShiftRegister(state, "history", options));
    expect(bits).toBe(options.bits);
    let model = 0n;
    for (const value of pushes) {
      register.push(value);
      model = BigInt.asUintN(options.bits, (model << BigInt(options.shift)) ^ BigInt(Number(value) >>> 0));
    }
    expect(register.get()).toBe(Number(BigInt.asUintN(32, model)));
    expect(register.slice(from, count)).toBe(Number(BigInt.asUintN(count, model >> BigInt(from))));
  });
  fc.assert(property, { seed: 1, numRuns: 500 });
});

test("addresses share a local history only when they are equal modulo the entries", () => {
  const { built: local, bits } = declare((state) => createLocalHistories(state, "local", { entries: 55, bits: 40 }));
  expect(bits).toBe(55 * 40);
  local.push(3, true);
  local.push(4, true);
  for (let i = 0; i < 35; i++) local.push(58, false);
  expect([local.get(3), local.slice(3, 32, 8), local.get(4), local.get(5)]).toEqual([0, 8, 1, 0]);
});

test("a hash that came out negative chooses the same history as its unsigned form", () => {
  const { built: local } = declare((state) => createLocalHistories(state, "local", { entries: 55, bits: 8 }));
  local.push(0xc0000001 ^ 2, true);
  expect(local.get(0xc0000003)).toBe(1);
});

test.each([
  [{ entries: 4, bits: 0 }, "local: bits must be a whole number of 1 or more, not 0."],
  [{ entries: "4", bits: 8 }, 'local: entries must be a whole number of 1 or more, not "4".'],
  [{ entries: 4, length: 8 }, "local: bits must be a whole number of 1 or more, not undefined."],
  [{ entries: 4, bits: 8, shift: 32 }, "local: shift must be a whole number from 1 to 31, not 32."],
])("%j is refused", (options, message) => {
  expect(() => declare((state) => createLocalHistories(state, "local", options))).toThrow(message);
});
