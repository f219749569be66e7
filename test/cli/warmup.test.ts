import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { describePublicSet } from "../../harness/results/public-set.js";
import { readStoredResults } from "../../harness/results/stored.js";
import { loadCompetition } from "../../harness/rules/index.js";
import { cbp, temporaryFolder } from "../support/environment.js";
import { csvOf } from "../support/traces.js";
import { ownCache } from "../traces/helpers.js";
import { walk } from "../traces/walk.js";

const TRACES = { a: walk(400, 1), b: walk(800, 2) };
const WEIGHTS = { a: 3, b: 1 };

/** Predicts what the last branch did, so its first counted guess depends on the warm-up. */
const LAST = `import { definePredictor } from "cbp-harness/sdk";
export default definePredictor((state) => {
  const last = state.register("last", { bits: 1 });
  return { predict: () => last.get() === 1, update(_, taken) { last.set(taken ? 1 : 0); } };
});`;

const missesAfter = (share: number) =>
  Object.values(TRACES).map(
    (steps) =>
      steps.filter(({ taken }, index) => index >= steps.length * share && taken !== (steps[index - 1]?.taken ?? false))
        .length,
  );
const [missesOnA, missesOnB] = missesAfter(0.25);
const MPKI = (3 * ((1000 * missesOnA) / 1500) + (1000 * missesOnB) / 3000) / 4;

function course(sets: object = { warmup: "25%", weights: WEIGHTS }) {
  const rules = {
    version: 1,
    title: "Course",
    tracks: { tiny: { bits: 1 } },
    baselines: [],
    sets: { public: "lab", ...sets },
  };
  const cwd = temporaryFolder({
    "rules/competition.json": JSON.stringify(rules),
    "submissions/last/predictor.ts": LAST,
    "submissions/last/submission.json": JSON.stringify({
      name: "Last",
      authors: ["Ana"],
      description: "Repeats.",
      track: "tiny",
    }),
    "lab/a.csv": csvOf(TRACES.a),
    "lab/b.csv": csvOf(TRACES.b),
  });
  const json = async (...args: string[]) => {
    const { stdout, stderr } = await cbp([...args, "--json"], { cwd });
    expect(stdout, stderr).toMatch(/^\{/);
    return JSON.parse(stdout);
  };
  return { cwd, json };
}

const countsOf = (score: { traces: { mispredictions: number }[] }) =>
  score.traces.map(({ mispredictions }) => mispredictions);

test("run, --debug, shards, explain and compare all count the rules' warm-up and weights alike", async () => {
  const { cwd, json } = course();
  const on = ["last", "--traces", "lab"];
  await cbp(["run", ...on, "--shard", "1/1", "--out", "part.json", "--no-cache"], { cwd });
  const scores = [
    (await json("run", ...on)).entries[0],
    (await json("run", ...on, "--debug")).entries[0],
    (await json("merge", "part.json", "--traces", "lab")).entries[0],
    await json("explain", ...on),
    (await json("compare", "last", ...on)).a,
  ];
  for (const score of scores) expect([countsOf(score), score.mpki]).toEqual([[missesOnA, missesOnB], MPKI]);

  expect(countsOf((await json("run", ...on, "--warmup", "0")).entries[0])).toEqual(missesAfter(0));
  expect((await cbp(["merge", "part.json", "--traces", "lab", "--warmup", "50%"], { cwd })).stderr).toContain(
    "another warm-up",
  );
});

test("the board shows both, needs no traces once they are scored, and keeps no count from another warm-up", async () => {
  const cache = ownCache();
  const { cwd, json } = course();
  const lastOn = async () =>
    (await json("leaderboard", "last")).entries.find(({ id }: { id: string }) => id === "last");
  expect((await lastOn()).mpki).toBe(MPKI);
  expect(readFileSync(join(cwd, "leaderboard/README.md"), "utf8")).toMatch(
    /first 25% of each trace.* estimated.* weighted: a 3, b 1/,
  );

  const rules = join(cwd, "rules/competition.json");
  writeFileSync(rules, readFileSync(rules, "utf8").replace("25%", "50%"));
  expect(countsOf(await lastOn())).toEqual(missesAfter(0.5));

  for (const folder of [join(cwd, "lab"), join(cache, "traces")]) rmSync(folder, { recursive: true });
  expect((await describePublicSet(loadCompetition(cwd))).traces).toEqual(readStoredResults(cwd, "lab")?.traces);
});

test("weights that name no trace of the only set are refused", async () => {
  await expect(describePublicSet(loadCompetition(course({ weights: { "a.csv": 1 } }).cwd))).rejects.toThrow(
    "names no trace of lab",
  );
});
