import fc from "fast-check";
import { expect, test } from "vitest";
import { scoreAxis, storageAxis } from "../../harness/html/axes.js";

function expectToHold(axis, values) {
  const places = [...values, ...axis.ticks.map((tick) => tick.value)].sort((a, b) => a - b).map(axis.place);
  expect(places).toEqual(places.toSorted((a, b) => a - b));
  expect(places.filter((place) => !(place > -1e-9 && place < 1 + 1e-9))).toEqual([]);
  expect(axis.ticks.length).toBeGreaterThan(1);
}

test("any storage sizes lie in order on their axis", () => {
  const bits = fc.double({ min: -1, max: 36, noNaN: true }).map((power) => Math.floor(2 ** power));
  const property = fc.property(fc.array(bits, { minLength: 1 }), (sizes) => expectToHold(storageAxis(sizes), sizes));
  fc.assert(property, { seed: 1, numRuns: 300 });
});

test("any scores lie in order on their axis", () => {
  const score = fc.nat(200_000).map((count) => count / 1000);
  const property = fc.property(fc.array(score, { minLength: 1 }), (scores) =>
    expectToHold(scoreAxis("MPKI", scores), scores),
  );
  fc.assert(property, { seed: 1, numRuns: 300, examples: [[[0]], [[3, 3]]] });
});

test("each doubling of storage is one step, and a long empty stretch is a marked break", () => {
  const { place, ticks, breaks } = storageAxis([33_000, 65_551, 263_000, 2 ** 30, 2 ** 31]);
  expect(ticks.map((tick) => tick.label)).toEqual(["32K", "64K", "128K", "256K", "1G", "2G"]);
  expect(place(2 ** 31) - place(2 ** 30)).toBeCloseTo(place(2 ** 16) - place(2 ** 15));
  expect(breaks).toEqual([expect.closeTo((place(2 ** 18) + place(2 ** 30)) / 2)]);
});
