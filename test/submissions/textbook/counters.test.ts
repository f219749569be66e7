import { describe, expect, test } from "vitest";
import { A, B, branch, coin, echo, hiddenPattern, missRate, opposites, repeat, start } from "./play.js";

describe("gselect", () => {
  test("sees exactly historyBits branches back", async () => {
    expect(await missRate("gselect", { historyBits: 5 }, echo(5))).toBe(0);
    expect(await missRate("gselect", { historyBits: 4 }, echo(5))).toBeGreaterThan(0.4);
  });

  test("puts the address above the history in the index", async () => {
    const gselect = await start("gselect", { indexBits: 6, historyBits: 2 });
    gselect.play([branch(0, true), branch(0b1_1011, false)]);
    expect(gselect.read("counters").indexOf(-1)).toBe(0b1011_01);
  });
});

describe("two-level", () => {
  test.each(["GAg", "GAs"])("%s follows another branch, and loses a branch's own pattern in noise", async (scheme) => {
    expect(await missRate("two-level", { scheme }, echo(3))).toBeLessThan(0.01);
    expect(await missRate("two-level", { scheme }, hiddenPattern())).toBeGreaterThan(0.4);
  });

  test.each(["PAg", "PAs"])("%s finds a branch's own pattern in noise, and cannot follow another", async (scheme) => {
    expect(await missRate("two-level", { scheme }, hiddenPattern())).toBeLessThan(0.01);
    expect(await missRate("two-level", { scheme }, echo(3))).toBeGreaterThan(0.4);
  });

  test.each([
    ["GAg", 1],
    ["PAg", 0.5],
    ["GAs", 0],
    ["PAs", 0],
  ])("when two branches differ after the same history, %s misses %d of the time", async (scheme, expected) => {
    const clash = repeat(200, (i) => [branch(B, true), branch(B, true), branch(A, scheme[0] === "P" && i % 2 === 0)]);
    const rate = await missRate("two-level", { scheme, historyBits: 1 }, clash);
    expect(rate).toBe(expected);
  });
});

describe("tournament", () => {
  test("follows another branch with its global half, and a branch's own pattern with its local half", async () => {
    expect(await missRate("tournament", {}, echo(3))).toBeLessThan(0.01);
    expect(await missRate("tournament", { globalBits: 1 }, hiddenPattern(2))).toBeLessThan(0.1);
  });

  test.each([
    { chooserType: 1, chooserBits: 2, jumps: ["0→2", "3→1"] },
    { chooserType: 1, chooserBits: 3, jumps: ["0→4", "7→3"] },
    { chooserType: 1, chooserBits: 4, jumps: ["0→8", "15→7"] },
    { chooserType: 2, chooserBits: 2, jumps: [] },
    { chooserType: 2, chooserBits: 4, jumps: [] },
    { chooserType: 3, chooserBits: 2, jumps: ["1→3", "2→0"] },
    { chooserType: 3, chooserBits: 3, jumps: ["3→7", "4→0"] },
    { chooserType: 3, chooserBits: 4, jumps: ["7→15", "8→0"] },
  ])("chooser $chooserType of $chooserBits bits steps by one, but for $jumps", async ({ jumps, ...params }) => {
    const tournament = await start("tournament", { ...params, globalBits: 1, localBits: 1, localHistories: 2 });
    const states = () => tournament.read("chooser").map((value) => value + 2 ** (params.chooserBits - 1));
    const toss = coin();
    const seenJumps = new Set();
    const seenStates = new Set();
    for (let i = 0; i < 8000; i++) {
      const before = states();
      tournament.play([branch(+toss(), toss())]);
      states().forEach((after, slot) => {
        seenStates.add(after);
        if (Math.abs(after - before[slot]) > 1) seenJumps.add(`${before[slot]}→${after}`);
      });
    }
    expect(seenJumps).toEqual(new Set(jumps));
    expect(seenStates.size).toBe(2 ** params.chooserBits);
  });
});

describe("branch-classification", () => {
  const trained = (counters: number[]) => counters.filter((value) => value !== 0).length;

  test("gives a mixed branch the long history", async () => {
    expect(await missRate("branch-classification", { mixedHistory: 10 }, echo(10))).toBeLessThan(0.02);
    expect(await missRate("branch-classification", { mixedHistory: 9 }, echo(10))).toBeGreaterThan(0.4);
  });

  test("gives a one-way branch the short history, so that noise cannot spread it over the table", async () => {
    const predictor = await start("branch-classification", { biasedHistory: 2, mixedHistory: 14 });
    predictor.play(opposites(2000));
    expect(trained(predictor.read("counters"))).toBe(2 * 2 ** 2);
  });

  test("moves a branch to the other class when its behaviour changes, and back", async () => {
    const predictor = await start("branch-classification", { scheme: "PG+gshare" });
    const steady = repeat(200, () => branch(A, true));
    const alternating = repeat(200, (i) => branch(A, i % 2 === 0));
    expect(predictor.play(steady)).toBe(0);
    expect(trained(predictor.read("counters"))).toBe(0);
    expect(predictor.play(alternating)).toBe(0);

    predictor.play(steady);
    const before = predictor.read("counters");
    expect(predictor.play(opposites(200))).toBe(0);
    expect(predictor.read("counters")).toEqual(before);
  });
});
