import fc from "fast-check";
import { expect, test } from "vitest";
import { storageTree } from "../../../harness/audit/storage/tree.js";

const flatten = (rows) => rows.flatMap((row) => [row, ...flatten(row.children ?? [])]);
const sum = (rows) => rows.reduce((total, row) => total + row.bits, 0);

test("a scope gets a subtotal, unless it holds one structure", () => {
  const structures = [
    { name: "bank/tags", entries: 10, bits: 8 },
    { name: "history/ring", entries: 1, bits: 9 },
    { name: "bank/counters", entries: 10, bits: 3 },
  ];
  const { rows, whole } = storageTree(structures, 60);
  expect(whole).toBe(true);
  expect(flatten(rows).map(({ name, bits }) => `${name} ${bits}`)).toEqual([
    "bank/ 110",
    "tags 80",
    "counters 30",
    "history/ring 9",
  ]);
});

test("thousands of numbered structures share a line, with the range of their sizes", () => {
  const structures = Array.from({ length: 4000 }, (_, i) => ({
    name: `bank${i}/tags`,
    entries: 16,
    bits: 1 + (i % 2),
  }));
  expect(storageTree(structures, 60)).toEqual({
    whole: false,
    rows: [
      { name: "bank*/tags", count: 4000, bits: 96_000, entries: { least: 16, most: 16 }, width: { least: 1, most: 2 } },
    ],
  });
});

test("any structures fit the lines allowed, and every subtotal adds up", () => {
  const step = fc.stringMatching(/^[a-h]{0,2}\d?$/);
  const name = fc.array(step, { minLength: 1, maxLength: 9 }).map((steps) => steps.join("/"));
  const structure = fc.record({
    name,
    entries: fc.integer({ min: 1, max: 99 }),
    bits: fc.integer({ min: 1, max: 32 }),
  });
  const property = fc.property(fc.array(structure, { maxLength: 300, size: "max" }), (structures) => {
    const { rows } = storageTree(structures, 30);
    expect(flatten(rows).length).toBeLessThanOrEqual(30);
    expect(sum(rows)).toBe(structures.reduce((total, { entries, bits }) => total + entries * bits, 0));
    for (const row of flatten(rows)) if (row.children) expect(sum(row.children)).toBe(row.bits);
  });
  fc.assert(property, { seed: 1, numRuns: 30 });
});
