import fc from "fast-check";
import { expect, test } from "vitest";
import { storageSummary } from "../../../harness/audit/storage/summary.js";

test("a few structures are listed as declared, with the constants that are charged", () => {
  expect(
    storageSummary({ structures: [{ name: "a/b", entries: 8, bits: 2 }], rom: { bits: 9000, charged: 808 } }),
  ).toEqual([
    { name: "a/b", bits: 16, entries: 8, width: 2 },
    { name: "constants beyond the allowance", bits: 808 },
  ]);
});

test("numbered banks become one row for each kind of table", () => {
  const banks = Array.from({ length: 40 }, (_, bank) => bank);
  const structures = banks.flatMap((bank) =>
    ["tags", "counters"].map((name) => ({ name: `bank${bank}/${name}`, entries: 4, bits: 3 })),
  );
  expect(storageSummary({ structures, rom: { bits: 0, charged: 0 } })).toEqual([
    { name: "bank*/tags", bits: 480 },
    { name: "bank*/counters", bits: 480 },
  ]);
});

test("however many structures there are, the rows are few and add up to the total", () => {
  const name = fc.stringMatching(/^[a-h]{1,2}(\/[a-c0-9]){0,3}$/);
  const structure = fc.record({
    name,
    entries: fc.integer({ min: 1, max: 9999 }),
    bits: fc.integer({ min: 1, max: 32 }),
  });
  const property = fc.property(fc.array(structure, { maxLength: 300, size: "max" }), (structures) => {
    const rows = storageSummary({ structures, rom: { bits: 0, charged: 0 } });
    expect(rows.length).toBeLessThanOrEqual(32);
    expect(rows.reduce((sum, row) => sum + row.bits, 0)).toBe(
      structures.reduce((sum, s) => sum + s.entries * s.bits, 0),
    );
  });
  fc.assert(property, { seed: 1, numRuns: 30 });
});
