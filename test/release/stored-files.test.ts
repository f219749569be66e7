// The folder 0.1.0 is a competition with everything that version 0.1.0 stored for it. Never write its files again.
import { cpSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { SCORING_VERSION } from "../../harness/simulate/result-cache.js";
import { cbp, temporaryFolder } from "../support/environment.js";

function oldCourse() {
  const folder = temporaryFolder();
  cpSync(join(import.meta.dirname, "0.1.0"), folder, { recursive: true });
  const env = { CBP_CACHE: join(folder, "cache"), CBP_HIDDEN_KEY: "a-key-for-this-test-only", NO_COLOR: "1" };
  const read = (file) => readFileSync(join(folder, file), "utf8");
  return { folder, read, run: (...args) => cbp(args, { cwd: folder, env }) };
}

test("its parts still merge into what it printed, with a warning, and never mix with newer parts", async () => {
  const { read, run } = oldCourse();
  const merged = await run("merge", "parts", "--json");
  expect(JSON.parse(merged.stdout)).toMatchObject(JSON.parse(read("run.json")));
  expect(merged.stderr).toContain("An earlier cbp-harness scored these parts");

  await run("run", "mine", "--traces", "set", "--shard", "2/2", "--out", "parts/2.json");
  expect(await run("merge", "parts")).toMatchObject({ exitCode: 2, stderr: expect.stringContaining("conflict") });
});

test("its scores stay on the board, marked, until they are simulated again", async () => {
  const { read, run } = oldCourse();
  const mine = async (...flags) =>
    JSON.parse((await run("leaderboard", "--json", ...flags)).stdout).entries.find(({ id }) => id === "mine");
  const { mpki } = JSON.parse(read("run.json")).entries[0];
  // Its cached counts are of the old scoring version too, so they must not stand in for new ones.
  expect(await mine("--no-simulate")).toMatchObject({ mpki, earlier: true, hidden: { mpki }, hiddenEarlier: true });
  expect(read("leaderboard/README.md")).toContain("_earlier score_");
  expect(read("leaderboard/site/index.html")).toContain(">earlier score<");

  expect(await mine("mine", "--hidden")).toMatchObject({
    mpki,
    earlier: false,
    hidden: { mpki },
    hiddenEarlier: false,
  });
  expect(read("leaderboard/README.md")).not.toContain("earlier score");
  expect(JSON.parse(read("leaderboard/results/set/entries/mine.json")).scoring).toBe(SCORING_VERSION);
});

test("a grade never rests on one of its scores", async () => {
  const { folder, read, run } = oldCourse();
  const file = "leaderboard/results/set/entries/mine.json";
  writeFileSync(join(folder, file), JSON.stringify({ ...JSON.parse(read(file)), mispredictions: [0, 0] }));
  const [header, row] = (await run("grade")).stdout.split("\r\n").map((line) => line.split(","));
  expect(Number(row[header.indexOf("mpki")])).toBe(JSON.parse(read("run.json")).entries[0].mpki);
});

test("its rules keep their meaning, and `cbp rules` names the limits that they lack", async () => {
  const { read, run } = oldCourse();
  const { exitCode, stdout } = await run("rules");
  expect(exitCode).toBe(0);
  expect(stdout).toMatch(/track small has no limit on work.*"operationsPerBranch"/);
  expect(stdout).toContain('"compressedBytes"');
  expect(read("rules/RULES.md")).not.toMatch(/Operations per branch|compressed/);
});
