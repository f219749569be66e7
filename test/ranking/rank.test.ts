import { expect, test } from "vitest";
import { rank, rankByTrack, scoreOf, scoreTraces } from "../../harness/ranking/index.js";

const trace = (category, instructions, mispredictions) => ({
  name: "t",
  category,
  instructions,
  conditional: 100,
  mispredictions,
});
const entry = (id, mpki, bits = 1, more = {}) => ({ id, mpki, mispredictionRate: 0, bits, track: "64k", ...more });

test("the score is the mean of per-trace MPKI, so a long trace weighs no more than a short one", () => {
  const score = scoreTraces([trace("INT", 1000, 10), trace("FP", 10_000, 20), trace("INT", 1000, 30)]);
  expect(score.mpki).toBe(14);
  expect(score.mispredictionRate).toBeCloseTo(0.2, 12);
  expect(score.categories.map(({ name, mpki }) => [name, mpki])).toEqual([
    ["FP", 2],
    ["INT", 20],
  ]);
});

test("one trace without an instruction count leaves the set without MPKI, and the rate ranks", () => {
  const score = scoreTraces([trace(undefined, 1000, 25), trace(undefined, null, 75)]);
  expect(score).toMatchObject({ mpki: null, categories: [], traces: [{ mpki: 25 }, { mpki: null }] });
  expect(scoreOf(score)).toBe(0.5);
});

test("the order of the traces does not change the last digit", () => {
  const traces = [1, 2, 3].map((misses) => trace("FP", 10_000, misses));
  expect(scoreTraces(traces).mpki).toBe(scoreTraces(traces.toReversed()).mpki);
});

test("ties go to fewer bits, exact ties share a rank, and a refused entry has none", () => {
  const entries = [
    entry("e", 3),
    entry("d", 2, 9),
    entry("c", 2, 9),
    entry("z", 2, 8),
    entry("a", 0, 1, { ok: false }),
  ];
  expect(rank(entries).map(({ id, rank }) => `${rank}${id}`)).toEqual(["1z", "2c", "2d", "4e"]);
});

test("each track is ranked alone, in the order of the rules", () => {
  const entries = [entry("a", 1, 1, { track: "256k" }), entry("b", 2), entry("c", 3, 1, { track: "1k" })];
  const tracks = rankByTrack(entries, ["32k", "64k", "256k"]);
  expect(tracks.map(({ track, entries }) => [track, entries[0].rank])).toEqual([
    ["64k", 1],
    ["256k", 1],
    ["1k", 1],
  ]);
});
