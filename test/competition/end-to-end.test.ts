import { existsSync, mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeAll, expect, test } from "vitest";
import { cbp, temporaryFolder } from "../support/environment.js";
import { entry, eventFile, GIT_ENV, HOSTILE, manifest, mockGitHub, predictor, repository, write } from "./support.js";

const IN_TIME = "2999-03-02T07:59:59Z";
const LATE = "2999-03-02T08:00:00Z";

let home: string;
let course: ReturnType<typeof repository>;

const read = (...path) => readFileSync(join(...path), "utf8");
const cbpIn = (repo, args, env = {}) => cbp(args, { cwd: repo.folder, env: { ...GIT_ENV, ...env } });

beforeAll(async () => {
  home = mkdtempSync(join(tmpdir(), "cbp class "));
  const options = ["--deadline", "2999-03-01 23:59", "--time-zone", "America/Los_Angeles", "--maintainer", "staff"];
  const made = await cbpIn({ folder: home }, ["init", "course", ...options, "--dependency", "^0.1.0", "--no-install"]);
  expect(made).toMatchObject({ exitCode: 0 });
  course = repository(join(home, "course"));
  course.git("init", "--quiet", "--initial-branch=main");
  // Without the unlimited track, stale stored results cannot start minutes of simulation here.
  const rules = JSON.parse(read(course.folder, "rules/competition.json"));
  delete rules.tracks.unlimited;
  course.commit({ "rules/competition.json": JSON.stringify(rules) });
});
afterAll(() => rmSync(home, { recursive: true, force: true }));

function cloneOf(origin) {
  const clone = repository(temporaryFolder());
  clone.git("clone", "--quiet", origin.folder, ".");
  return clone;
}

function forkOf(origin) {
  const fork = cloneOf(origin);
  fork.git("config", "github.user", "ada");
  fork.git("switch", "--quiet", "--create", "work");
  return fork;
}

/** What check.yml does: the base's files on disk, the fork's commits only in git, and the facts from the event. */
async function checkInActions(runner, fork, time = IN_TIME) {
  runner.git("fetch", "--quiet", fork.folder, "work");
  const sha = fork.git("rev-parse", "HEAD");
  const scratch = temporaryFolder();
  const report = join(scratch, "report.json");
  const event = {
    pull_request: { user: { login: "ada" }, author_association: "NONE", updated_at: time, head: { sha } },
  };
  const env = { GITHUB_EVENT_PATH: eventFile(event), GITHUB_STEP_SUMMARY: join(scratch, "summary.md") };
  const result = await cbpIn(
    runner,
    ["check-pr", "--base", "HEAD", "--github", "--report", report, "--jobs", "1"],
    env,
  );
  const annotations = result.stdout.split("\n").filter((line) => /^\s*::(?!warning )/.test(line));
  return { ...result, sha, report, annotations, summary: read(scratch, "summary.md") };
}

test("an entry goes from `cbp new` through the check, the comment and the merge to a row on the board", async () => {
  const main = cloneOf(course);
  expect(read(main.folder, "leaderboard/README.md")).toContain("TAGE-SC-L");
  const fork = forkOf(main);
  expect(await cbpIn(fork, ["new", "first-try", "--track", "32k"])).toMatchObject({ exitCode: 0 });
  const source = read(fork.folder, "submissions/first-try/predictor.ts");

  const cheat = `let calls = 0;\n${source.replace("predict(branch) {", "predict(branch) {\ncalls++;")}`;
  const line = cheat.split("\n").indexOf("calls++;") + 1;
  const named = manifest({ name: HOSTILE, authors: [HOSTILE], owners: ["ada"] });
  fork.commit({ "submissions/first-try/predictor.ts": cheat, "submissions/first-try/submission.json": named });
  const refused = await checkInActions(main, fork);
  expect(refused.exitCode).toBe(1);
  expect(refused.annotations).toEqual([
    expect.stringContaining(`::error file=submissions/first-try/predictor.ts,line=${line},title=undeclared-state::`),
  ]);
  const hub = await mockGitHub(refused.sha, fork.git("diff", "--name-only", "main").split("\n"));
  await cbpIn(main, ["comment", refused.report], hub.env());
  expect(hub.comments).toMatchObject([{ body: expect.stringContaining("is refused") }]);

  fork.commit({ "submissions/first-try/predictor.ts": source });
  const local = await cbpIn(fork, ["check-pr", "--jobs", "1"]);
  const passed = await checkInActions(main, fork);
  expect([local.exitCode, passed.exitCode, passed.stdout, passed.summary.trimEnd()]).toEqual([
    0,
    0,
    local.stdout,
    local.stdout,
  ]);
  hub.pull.head.sha = passed.sha;
  await cbpIn(main, ["comment", passed.report], hub.env());
  expect(hub.comments).toMatchObject([{ body: expect.stringContaining(local.stdout) }]);
  for (const shown of [local.stdout, hub.comments[0].body]) {
    expect(shown).toContain("=cmd()");
    expect(shown).not.toMatch(/<script|@everyone|::error|[^\P{Cc}\n]/u);
  }

  main.git("merge", "--quiet", "--no-ff", "--no-edit", passed.sha);
  // A cache of its own: the official score owes nothing to the preview.
  const board = await cbpIn(main, ["leaderboard", "--json", "--jobs", "1"], { CBP_CACHE: temporaryFolder() });
  expect(board.stderr).toContain("simulated first-try.");
  const { preview } = JSON.parse(read(passed.report));
  const { tracks, entries } = JSON.parse(board.stdout);
  const track = tracks.find(({ name }) => name === "32k");
  expect(track.standings).toHaveLength(preview.of);
  expect(track.standings.find(({ id }) => id === "first-try").rank).toBe(preview.rank);
  expect(entries.find(({ id }) => id === "first-try").mpki).toBe(preview.mpki);
  expect(read(main.folder, "leaderboard/README.md")).toMatch(new RegExp(`first-try.*${preview.mpki.toFixed(3)}`));
  expect(main.git("status", "--porcelain")).toContain("?? leaderboard/results/starter/entries/first-try.json");

  const grades = await cbpIn(main, ["grade", "--jobs", "1"]);
  expect(grades.stdout.split("\r\n")[1]).toMatch(/^ada,60,50,0,0,10,1,.*'=cmd\(\)/);
});

const mine = entry("submissions/mine", { owners: ["ada"] });
const edit = (path) => (fork) => {
  expect(existsSync(join(fork.folder, path))).toBe(true);
  fork.commit({ ...mine, [path]: `${read(fork.folder, path)}\n` });
};

test.each([
  [
    "editing another's entry",
    "not-owner",
    "submissions/theirs/submission.json",
    (fork) => fork.commit(entry("submissions/theirs", { owners: ["ada"] })),
  ],
  ...[
    ["editing the rules", "changes-rules", "rules/competition.json"],
    ["editing a workflow", "changes-workflow", ".github/workflows/check.yml"],
    ["editing stored results", "changes-results", "leaderboard/results/starter/entries/gshare.json"],
  ].map((row) => [...row, edit(row[2])]),
  [
    "a rename",
    "rename",
    "submissions/renamed",
    (fork) => {
      fork.git("mv", "submissions/mine", "submissions/renamed");
      fork.commit();
    },
  ],
  [
    "a link",
    "link",
    "submissions/mine/x.ts",
    (fork) => fork.commitRaw("120000", "submissions/mine/x.ts", "../theirs/predictor.ts"),
  ],
  [
    "one bit over budget",
    "over-budget",
    "submissions/mine/predictor.ts",
    (fork) => fork.commit({ "submissions/mine/predictor.ts": predictor("true", 33_793) }),
  ],
  [
    "a late push of a backdated commit",
    "late",
    "submissions/mine/submission.json",
    (fork) => {
      const long = "2020-01-01T00:00:00Z";
      fork.commit(
        { "submissions/mine/predictor.ts": predictor("false") },
        { GIT_AUTHOR_DATE: long, GIT_COMMITTER_DATE: long },
      );
    },
    LATE,
  ],
])("%s is refused", async (_, code, file, change, time) => {
  const main = cloneOf(course);
  write(main.folder, entry("submissions/theirs", { owners: ["bob"] }));
  main.commit(mine);
  const fork = forkOf(main);
  change(fork);
  const { exitCode, annotations, summary } = await checkInActions(main, fork, time);
  expect(exitCode).toBe(1);
  expect(annotations).toEqual([expect.stringMatching(new RegExp(`^::error file=${file},line=\\d+,title=${code}::`))]);
  expect(summary).toMatch(/^## ❌ .* is refused/);
});
