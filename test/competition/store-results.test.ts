import { readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { execa } from "execa";
import { expect, test } from "vitest";
import { parse } from "yaml";
import { root, temporaryFolder } from "../support/environment.js";
import { GIT_ENV, repository, write } from "./support.js";

const { jobs } = parse(readFileSync(join(root, ".github/workflows/leaderboard.yml"), "utf8"));
const script = (job, word) => job.steps.find((step) => step.run?.includes(word)).run;

test.skipIf(process.platform === "win32")(
  "the workflow's own scripts commit results and nothing else, also past a merge that came in between",
  async () => {
    const origin = repository(temporaryFolder());
    origin.git("init", "--quiet", "--bare", "--initial-branch=main");
    const clone = () => {
      const repo = repository(temporaryFolder());
      repo.git("clone", "--quiet", origin.folder, ".");
      return repo;
    };
    const maintainer = clone();
    const merge = (files) => {
      maintainer.commit(files);
      maintainer.git("push", "--quiet", "origin", "HEAD:main");
    };
    merge({ "leaderboard/withdrawn.json": "{}\n", "rules/RULES.md": "old\n", "rules/competition.json": "{}\n" });

    const env = { ...GIT_ENV, RUNNER_TEMP: temporaryFolder() };
    const run = (repo, text) => execa("bash", ["-e", "-c", text], { cwd: repo.folder, env });
    const [score, store] = [clone(), clone()];
    await run(score, script(jobs.score, "git diff"));
    await run(store, script(jobs.store, "git push"));
    expect(origin.git("rev-list", "--count", "main")).toBe("1");

    write(score.folder, {
      "leaderboard/a/b.json": "1\n",
      "rules/RULES.md": "new\n",
      "rules/competition.json": "forged\n",
    });
    rmSync(join(score.folder, "leaderboard/withdrawn.json"));
    await run(score, script(jobs.score, "git diff"));
    merge({ "submissions/next/predictor.ts": "" });
    await run(store, script(jobs.store, "git push"));
    expect(origin.git("diff", "--name-status", "main~1", "main").split("\n")).toEqual([
      "A\tleaderboard/a/b.json",
      "D\tleaderboard/withdrawn.json",
      "M\trules/RULES.md",
    ]);
    expect(origin.git("rev-list", "--count", "main")).toBe("3");
  },
);
