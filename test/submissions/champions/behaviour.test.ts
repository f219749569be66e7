import { describe, expect, test } from "vitest";
import { audited, missRate, play } from "./play.js";
import { amidNoise, coin, conditional, distantCorrelation, noisyLoop, repeat, WATCHED } from "./workloads.js";

/** A predictor that has learnt nothing of a coin toss misses about half. */
const GUESSING = 0.35;
const LEARNT = 0.05;

describe("bimodal", () => {
  test("misses a loop's exit but not its re-entry, and one-bit counters miss both", async () => {
    const loop = repeat(1000, (i) => conditional(WATCHED, i % 10 !== 9));
    expect(await missRate("bimodal", loop)).toBe(0.1);
    expect(await missRate("bimodal", loop, { counterBits: 1 })).toBe(0.2);
  });

  test("keeps opposite branches apart until the table is too small", async () => {
    const opposites = repeat(100, () => [conditional(WATCHED + 16, true), conditional(WATCHED, false)]);
    expect(await missRate("bimodal", opposites)).toBe(0);
    expect(await missRate("bimodal", opposites, { indexBits: 4 })).toBe(1);
  });
});

describe("gshare", () => {
  test.each([
    [15, {}],
    [8, { history: 8 }],
    [20, { history: 20, indexBits: 12 }],
  ])("sees exactly %i branches back with %j", async (reach, params) => {
    expect(await missRate("gshare", distantCorrelation(reach, 400), params)).toBe(0);
    expect(await missRate("gshare", distantCorrelation(reach + 1, 400), params)).toBeGreaterThan(GUESSING);
  });

  test("follows the usual course convention when asked: a left shift, and counters that start at 1 of 0 to 3", async () => {
    const toss = coin(0.7);
    const branches = repeat(5000, (i) => conditional(0x1000 + ((i * 37) % 101), toss()));
    const played = await play("gshare", branches, { history: 6, shift: "left", initial: -1 });
    const counters = new Array(64).fill(1);
    let history = 0;
    const expected = played.map(({ pc, taken }) => {
      const slot = (pc ^ history) % 64;
      const counter = counters[slot];
      counters[slot] = taken ? Math.min(3, counter + 1) : Math.max(0, counter - 1);
      history = (2 * history + Number(taken)) % 64;
      return counter >= 2;
    });
    expect(played.map(({ predicted }) => predicted)).toEqual(expected);
  });

  test("refuses a misspelt parameter", async () => {
    expect((await audited("gshare", { histroy: 8 })).findings[0].message).toContain('there is no "histroy"');
  });
});

describe("piecewise-linear", () => {
  test("learns an XOR, which no single perceptron can, when the path tells one of its inputs", async () => {
    const toss = coin();
    const branches = repeat(3000, () => {
      const [first, second] = [toss(), toss()];
      return [
        conditional(0x40_1000, first),
        conditional(first ? 0x40_1010 : 0x40_1020, second),
        conditional(WATCHED, first !== second),
      ];
    });
    expect(await missRate("piecewise-linear", branches)).toBeLessThan(LEARNT);
  });

  test("lengthens its history after 300,000 branches of a small program, and shortens it for a large one", async () => {
    const usually = coin(0.9);
    const program = (size) => repeat(300_000, (i) => conditional(0x60_0000 + (i % size), usually()));
    // Five copies of the toss, since one weight alone cannot reach the training threshold.
    const missesAfter = (start, distance) =>
      missRate("piecewise-linear", [...start, ...distantCorrelation(distance, 2000, 5)]);
    expect(await missesAfter([], 25)).toBeLessThan(LEARNT);
    expect(await missesAfter([], 40)).toBeGreaterThan(GUESSING);
    expect(await missesAfter(program(10), 40)).toBeLessThan(LEARNT);
    expect(await missesAfter(program(599), 25)).toBeGreaterThan(GUESSING);
  });
});

test.each([
  ["cbp1.5", 80],
  ["tage-sc-l-32k", 359],
  ["tage-sc-l-64k", 359],
  ["tage-sc-l-256k", 1347],
])("%s learns a correlation %i branches back, and no further", async (id, reach) => {
  expect(await missRate(id, distantCorrelation(reach, 300))).toBeLessThan(LEARNT);
  expect(await missRate(id, distantCorrelation(reach + 1, 300))).toBeGreaterThan(GUESSING);
});

describe.each(["tage-sc-l-32k", "tage-sc-l-64k", "tage-sc-l-256k"])("%s", (id) => {
  test("predicts every exit of a 900-trip loop with a random body", async () => {
    expect(await missRate(id, noisyLoop(900, 60))).toBe(0);
  });

  test("does nearly as well on a merely biased branch as always guessing its bias", async () => {
    expect(await missRate(id, amidNoise(3, 30_000, coin(0.8, 2)))).toBeLessThan(0.22);
  });
});

test("only the TAGE-SC-L with local histories learns a branch's own pattern amid noise", async () => {
  const pattern = [true, true, false, true, false, false, true, false];
  const branches = amidNoise(30, 4000, (round) => pattern[round % pattern.length]);
  expect(await missRate("tage-sc-l-256k", branches)).toBeLessThan(LEARNT);
  expect(await missRate("tage-sc-l-64k", branches)).toBeGreaterThan(GUESSING);
});
