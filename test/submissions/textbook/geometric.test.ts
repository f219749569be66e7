import { describe, expect, test } from "vitest";
import { A, B, branch, call, coin, echo, exclusiveOr, longLoop, missRate, noise, repeat, start } from "./play.js";

describe("tage", () => {
  test("has five components", async () => {
    const tage = await start("tage");
    expect(["base", "T1/tags", "T4/tags"].map((name) => tage.read(name).length > 0)).toEqual([true, true, true]);
    expect(() => tage.read("T5")).toThrow("declares no T5");
  });

  test("predicts a loop as long as its longest history, and no longer", async () => {
    expect(await missRate("tage", { longest: 100 }, longLoop(50))).toBe(0);
    expect(await missRate("tage", { longest: 100 }, longLoop(80))).toBe(1 / 80);
  });

  test("learns an exclusive or", async () => {
    expect(await missRate("tage", {}, exclusiveOr())).toBeLessThan(0.02);
  });

  test("takes a tagged entry only after a miss, and in the shortest table that has room", async () => {
    const tage = await start("tage");
    const claimed = () => ["T1", "T2", "T3", "T4"].map((name) => tage.read(`${name}/tags`).filter(Boolean).length);
    tage.play(repeat(200, () => branch(A, true)));
    expect(claimed()).toEqual([0, 0, 0, 0]);
    tage.play([branch(A, false)]);
    expect(claimed()).toEqual([1, 0, 0, 0]);
  });

  test("marks an entry that beats the alternate as useful, and forgets that with age", async () => {
    const tage = await start("tage", { agingBits: 10 });
    tage.play(echo(2, 300));
    expect(Math.max(...tage.read("T1/useful"))).toBe(3);
    tage.play(repeat(2048, () => branch(0x777, true)));
    expect(Math.max(...tage.read("T1/useful"))).toBe(0);
  });
});

describe("gehl-loop", () => {
  test("follows a branch 60 places back, if a table's history is that long", async () => {
    expect(await missRate("gehl-loop", {}, echo(60, 600))).toBeLessThan(0.05);
    expect(await missRate("gehl-loop", { lengths: [0, 2, 4, 8, 16, 32] }, echo(60, 600))).toBeGreaterThan(0.4);
  });

  test("predicts the exit of a loop longer than every history only with its loop predictor", async () => {
    expect(await missRate("gehl-loop", {}, longLoop(200))).toBe(0);
    expect(await missRate("gehl-loop", { loopSets: 0 }, longLoop(200))).toBe(0.005);
  });

  test("records unconditional branches in its history", async () => {
    const toss = coin();
    const steps = repeat(1000, () =>
      toss() ? [branch(B, false), call, branch(A, true)] : [branch(B, false), branch(A, false)],
    );
    expect(await missRate("gehl-loop", {}, steps)).toBe(0);
  });

  test("raises its threshold when it often misses", async () => {
    const toss = coin();
    const gehl = await start("gehl-loop");
    const threshold = () => gehl.read("GEHL/threshold")[0];
    gehl.play(repeat(200, () => branch(A, true)));
    expect(threshold()).toBe(8);
    gehl.play(repeat(3000, () => noise(10, toss)));
    expect(threshold()).toBeGreaterThan(8);
  });
});
