import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { cbp } from "../support/environment.js";
import { ALWAYS, ON_TIME, openCourse, owned } from "./course.js";
import { eventFile, GIT_ENV } from "./support.js";

// It answers "taken" for every branch, on line 4.
const FRAME = /> *4 \|.*predict/;

test("a warning shows in the check, its annotations, the feedback and Gradescope, and refuses only under --strict", async () => {
  const course = openCourse();
  const fork = course.fork();
  fork.commit(owned("mine", ["ada"], ALWAYS));
  const pull = {
    user: { login: "ada" },
    updated_at: "2027-03-01T12:00:00Z",
    head: { sha: fork.git("rev-parse", "HEAD") },
  };
  const env = { ...GIT_ENV, GITHUB_EVENT_PATH: eventFile({ pull_request: pull }), GITHUB_STEP_SUMMARY: "" };
  const run = (...args) => cbp([...args, "--jobs", "1"], { cwd: fork.folder, env });

  const { exitCode, stdout } = await run("check-pr", "--github");
  expect(exitCode).toBe(0);
  expect(stdout).toMatch(/### Warnings.*constant-prediction/s);
  expect(stdout).toMatch(FRAME);
  expect(stdout).toMatch(
    /^::warning file=submissions\/mine\/predictor.ts,line=4,title=constant-prediction::.*%0A.*predict/m,
  );
  expect(await fork.check("ada", ON_TIME, { strict: true })).toMatchObject({ ok: false });

  await run("grade", "--feedback", "feedback");
  await run("grade", "submissions/mine", "--gradescope", "results.json");
  const gradescope = JSON.parse(readFileSync(join(fork.folder, "results.json"), "utf8"));
  expect(gradescope.score).toBe(50);
  for (const text of [gradescope.output, readFileSync(join(fork.folder, "feedback/ada.txt"), "utf8")]) {
    expect(text).toMatch(/Warnings.*predictor\.ts:4: .*constant-prediction/s);
    expect(text).toMatch(FRAME);
  }
});
