import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { predictor } from "../support/entries.js";
import { cbp } from "../support/environment.js";
import { ON_TIME, openCourse, owned } from "./course.js";
import { eventFile, GIT_ENV } from "./support.js";

// A boolean never equals 1, on line 6.
const SLIP = predictor(undefined, "table.train(branch.pc & 15, taken === 1);");
const FRAME = /> *6 \|.*taken === 1/;

test("a warning shows in the check, its annotations, the feedback and Gradescope, and refuses only under --strict", async () => {
  const course = openCourse();
  const fork = course.fork();
  fork.commit(owned("mine", ["ada"], SLIP));
  const pull = {
    user: { login: "ada" },
    updated_at: "2027-03-01T12:00:00Z",
    head: { sha: fork.git("rev-parse", "HEAD") },
  };
  const env = { ...GIT_ENV, GITHUB_EVENT_PATH: eventFile({ pull_request: pull }), GITHUB_STEP_SUMMARY: "" };
  const run = (...args) => cbp([...args, "--jobs", "1"], { cwd: fork.folder, env });

  const { exitCode, stdout } = await run("check-pr", "--github");
  expect(exitCode).toBe(0);
  expect(stdout).toMatch(/### Warnings.*never-equal/s);
  expect(stdout).toMatch(FRAME);
  expect(stdout).toMatch(
    /^::warning file=submissions\/mine\/predictor.ts,line=6,title=never-equal::.*%0A.*taken === 1/m,
  );
  expect(await fork.check("ada", ON_TIME, { strict: true })).toMatchObject({ ok: false });

  await run("grade", "--feedback", "feedback");
  await run("grade", "submissions/mine", "--gradescope", "results.json");
  const gradescope = JSON.parse(readFileSync(join(fork.folder, "results.json"), "utf8"));
  expect(gradescope.score).toBe(50);
  for (const text of [gradescope.output, readFileSync(join(fork.folder, "feedback/ada.txt"), "utf8")]) {
    expect(text).toMatch(/Warnings.*predictor\.ts:6: .*never-equal/s);
    expect(text).toMatch(FRAME);
  }
});
