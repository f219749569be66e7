import { describe, expect, test } from "vitest";
import {
  A,
  B,
  branch,
  coin,
  echo,
  exclusiveOr,
  filler,
  hiddenPattern,
  longLoop,
  missRate,
  noise,
  opposites,
  repeat,
  start,
} from "./play.js";

describe("perceptron", () => {
  test("picks out the one branch that matters from a long and noisy history", async () => {
    const toss = coin();
    const steps = repeat(600, () => {
      const taken = toss();
      return [branch(B, taken), ...noise(39, toss), branch(A, !taken)];
    });
    expect(await missRate("perceptron", { globalBits: 40 }, steps)).toBe(0);
    expect(await missRate("perceptron", { globalBits: 39 }, steps)).toBeGreaterThan(0.4);
  });

  test("cannot learn an exclusive or", async () => {
    expect(await missRate("perceptron", {}, exclusiveOr())).toBeGreaterThan(0.25);
  });

  test("finds a branch's own pattern in noise only with local inputs", async () => {
    expect(await missRate("perceptron", { localBits: 10 }, hiddenPattern(30))).toBe(0);
    expect(await missRate("perceptron", {}, hiddenPattern(30))).toBeGreaterThan(0.4);
  });

  test("stops training past the threshold, and saturates its weights", async () => {
    const steady = repeat(100, () => branch(A, false));
    const timid = await start("perceptron", { rows: 1, globalBits: 1, threshold: 10 });
    timid.play(steady);
    expect(timid.read("weights")).toEqual([-6, 6]);
    const narrow = await start("perceptron", { rows: 1, globalBits: 1, threshold: 100, weightBits: 3 });
    narrow.play(steady);
    expect(narrow.read("weights")).toEqual([-4, 3]);
  });
});

describe("hashed-perceptron", () => {
  const id = "hashed-perceptron";

  test("learns an exclusive or within one segment of the history", async () => {
    expect(await missRate(id, { pathTables: 0 }, exclusiveOr())).toBe(0);
  });

  test("sees 53 branches back with 8 weights", async () => {
    expect(await missRate(id, {}, echo(53, 600))).toBeLessThan(0.02);
    expect(await missRate(id, { hashedTables: 4, entries: 1024 }, echo(53, 600))).toBeGreaterThan(0.4);
  });

  test("tells apart two paths with the same outcomes only with path tables", async () => {
    const toss = coin();
    const steps = repeat(1000, () => {
      const left = toss();
      return [...filler(3), branch(left ? B : B + 8, true), branch(A, left)];
    });
    expect(await missRate(id, { hashedTables: 1 }, steps)).toBe(0);
    expect(await missRate(id, { hashedTables: 1, pathTables: 0 }, steps)).toBeGreaterThan(0.4);
  });

  test("never reads the branch's own address when it is ahead pipelined", async () => {
    expect(await missRate(id, {}, opposites(), [A, B])).toBe(0);
    expect(await missRate(id, { aheadPipelined: true }, opposites(), [A, B])).toBeGreaterThan(0.4);
    expect(await missRate(id, { aheadPipelined: true }, echo(2))).toBe(0);
  });
});

describe("global-local-hashed-perceptron", () => {
  const id = "global-local-hashed-perceptron";

  test("needs a local table for a branch's own pattern, and a global one to follow another", async () => {
    expect(await missRate(id, { tables: 2, localTables: 1 }, hiddenPattern())).toBeLessThan(0.1);
    expect(await missRate(id, { tables: 2, localTables: 0 }, hiddenPattern())).toBeGreaterThan(0.4);
    expect(await missRate(id, { tables: 2, localTables: 1 }, echo(3))).toBeLessThan(0.1);
    expect(await missRate(id, { tables: 2, localTables: 2 }, echo(3))).toBeGreaterThan(0.4);
  });

  test("lets opposite branches share all their weights without harm only if it predicts agreement", async () => {
    expect(await missRate(id, { entries: 1, agree: true }, opposites(), [A, B])).toBe(0);
    expect(await missRate(id, { entries: 1 }, opposites(), [A, B])).toBeGreaterThan(0.4);
  });
});

describe("adaptive-perceptron", () => {
  const id = "adaptive-perceptron";

  test("learns an exclusive or, because a MAC weight covers four inputs", async () => {
    expect(await missRate(id, {}, exclusiveOr())).toBe(0);
  });

  test("keeps one-way branches out of the perceptron", async () => {
    const predictor = await start(id);
    expect(predictor.play(repeat(100, () => [branch(A, true), branch(B, false)]))).toBe(0);
    expect(new Set(predictor.read("perceptron/w"))).toEqual(new Set([0]));
  });

  test("predicts the exit of a long loop, and then keeps that out of the perceptron too", async () => {
    const predictor = await start(id);
    expect(predictor.play(longLoop(300, 30))).toBe(0);
    const before = predictor.read("perceptron/w");
    predictor.play(longLoop(300, 5));
    expect(predictor.read("perceptron/w")).toEqual(before);
  });

  test("reads a longer local history under the FP profile", async () => {
    const toss = coin();
    const steps = repeat(1200, (i) => [...noise(50, toss), branch(A, i % 12 >= 6)]);
    expect(await missRate(id, { workload: "FP", localHistories: 1024 }, steps)).toBeLessThan(0.02);
    expect(await missRate(id, { workload: "INT", localHistories: 1024, interval: 0 }, steps)).toBeGreaterThan(0.1);
  });

  test("switches to the SERV profile once it has seen many unbiased branches", async () => {
    const crowd = repeat(1500, (i) => [branch(0x10000 + i, true), branch(0x10000 + i, false)]);
    const weightsAfter = async (workload: string, steps: typeof crowd) => {
      const predictor = await start(id, { workload });
      predictor.play(steps);
      return predictor.read("perceptron/w");
    };
    const few = echo(3, 100);
    expect(await weightsAfter("detect", few)).toEqual(await weightsAfter("INT", few));
    expect(await weightsAfter("detect", [...crowd, ...few])).toEqual(await weightsAfter("SERV", [...crowd, ...few]));
    expect(await weightsAfter("INT", few)).not.toEqual(await weightsAfter("SERV", few));
  });

  test("swaps its weakest input for more of the source that correlates best", async () => {
    const toss = coin();
    // Four bits of local history predict most of this pattern, and eight predict all of it.
    const steps = repeat(2400, (i) => [...noise(50, toss), branch(A, i % 12 >= 6)]);
    const roomy = { localHistories: 1024, rows: [251, 241, 239, 233] };
    expect(await missRate(id, { ...roomy, interval: 1000 }, steps)).toBeLessThan(0.05);
    expect(await missRate(id, { ...roomy, interval: 0 }, steps)).toBeGreaterThan(0.1);
  });
});
