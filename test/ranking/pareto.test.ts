import fc from "fast-check";
import { expect, test } from "vitest";
import { paretoFront } from "../../harness/ranking/pareto.js";

test("the Pareto front holds exactly the points that no other dominates", () => {
  const dominates = (a, b) => a.bits <= b.bits && a.score <= b.score && (a.bits < b.bits || a.score < b.score);
  const property = fc.property(fc.array(fc.record({ bits: fc.nat(6), score: fc.nat(6) })), (points) => {
    const undominated = points.filter((point) => !points.some((other) => dominates(other, point)));
    expect(paretoFront(points)).toEqual(undominated.sort((a, b) => a.bits - b.bits));
  });
  fc.assert(property, { seed: 1 });
});
