import { describe, expect, test } from "vitest";
import {
  A,
  B,
  back,
  branch,
  call,
  coin,
  echo,
  hiddenPattern,
  longLoop,
  missRate,
  noise,
  opposites,
  repeat,
  start,
} from "./play.js";

describe("dual-history-gshare", () => {
  const id = "dual-history-gshare";

  test("reaches with its large gshare what the small one cannot see", async () => {
    expect(await missRate(id, {}, echo(12))).toBeLessThan(0.02);
    expect(await missRate(id, { largeBits: 11 }, echo(12))).toBeGreaterThan(0.4);
  });

  test.each([
    [true, false],
    [false, true],
  ])("with selectiveUpdate %s, easy branches train the large gshare: %s", async (selectiveUpdate, trains) => {
    const toss = coin();
    const predictor = await start(id, { selectiveUpdate });
    predictor.play(opposites(3000, toss));
    const before = predictor.read("large gshare");
    expect(predictor.play(opposites(3000, toss))).toBe(0);
    expect(predictor.read("large gshare").some((value, i) => value !== before[i])).toBe(trains);
  });

  test("follows a branch from before a call only with the return history stack", async () => {
    const toss = coin();
    const steps = repeat(3000, () => {
      const taken = toss();
      return [branch(B, taken), call, ...noise(8, toss), call, ...noise(8, toss), back, back, branch(A, taken)];
    });
    expect(await missRate(id, { returnStack: true, returnBits: 14 }, steps)).toBeLessThan(0.25);
    expect(await missRate(id, {}, steps)).toBeGreaterThan(0.45);
  });

  test("keeps one of its three selection counters at the top in every entry", async () => {
    const toss = coin();
    const predictor = await start(id, { returnStack: true, smallIndexBits: 4 });
    predictor.play(repeat(500, () => noise(8, toss)));
    const scores = predictor.read("selector");
    const leaders = Array.from({ length: 16 }, (_, i) => Math.max(...scores.slice(3 * i, 3 * i + 3)));
    expect(leaders).toEqual(Array(16).fill(7));
    expect(Math.min(...scores)).toBeLessThan(4);
  });

  test("predicts the exit of a long loop only with the loop filter, which keeps it from the gshares", async () => {
    expect(await missRate(id, {}, longLoop())).toBe(0.01);
    const filtered = await start(id, { loopFilter: true });
    expect(filtered.play(longLoop())).toBe(0);
    const before = filtered.read("update counters");
    filtered.play(longLoop());
    expect(filtered.read("update counters")).toEqual(before);
  });

  test("filters a loop that exits by being taken, even if its first outcome was the exit", async () => {
    const steps = repeat(100, () => repeat(40, (i) => branch(A, i === 0)));
    expect(await missRate(id, { loopFilter: true }, steps)).toBe(0);
  });
});

describe.each(["tree", "ranking"])("multi-hybrid with %s selection", (selection) => {
  test("selects the long gshare for a branch that follows another", async () => {
    expect(await missRate("multi-hybrid", { selection }, echo(11))).toBeLessThan(0.02);
  });

  test("selects PAs for a branch with a pattern of its own", async () => {
    expect(await missRate("multi-hybrid", { selection }, hiddenPattern())).toBeLessThan(0.05);
  });

  test("selects the loop predictor for a long loop, up to the limit of its counter", async () => {
    expect(await missRate("multi-hybrid", { selection }, longLoop(100))).toBe(0);
    expect(await missRate("multi-hybrid", { selection }, longLoop(200))).toBe(0.005);
  });
});
