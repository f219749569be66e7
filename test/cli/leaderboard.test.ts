import { once } from "node:events";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { findEntries } from "../../harness/entries/find.js";
import { recordOf } from "../../harness/results/records.js";
import { readStoredResults, writeStoredResults } from "../../harness/results/stored.js";
import { loadCompetition } from "../../harness/rules/index.js";
import { entryFiles, patternTrace, predictor, TRACE_FILES } from "../support/entries.js";
import { cbp, temporaryFolder } from "../support/environment.js";
import { cbpIn } from "../support/processes.js";
import { HOSTILE_NAMES } from "../support/results.js";

/** No bundled entry fits this competition's one track. */
function contest(files) {
  const rules = { title: "Cup", tracks: { tiny: { bits: 100 } }, sets: { public: "set" }, baselines: [] };
  return temporaryFolder({ "rules/competition.json": JSON.stringify(rules), ...TRACE_FILES, ...files });
}
const entry = (id, code = predictor(), fields = {}) => entryFiles(id, code, { name: id, track: "tiny", ...fields });
const read = (root, path) => readFileSync(join(root, path), "utf8");

test("it writes the Markdown, JSON, CSV and site, lists a refusal, and prints no control character", async () => {
  const thrown = `throw new Error(${JSON.stringify(HOSTILE_NAMES.join("\n"))});\n${predictor()}`;
  const root = contest({ ...entry("good"), ...entry("bad", thrown) });
  const { exitCode, stdout, stderr } = await cbpIn(root, "leaderboard", "--jobs", "1");
  expect([exitCode, stderr]).toEqual([0, "set: simulated good."]);
  expect(stdout).toMatch(/tiny +1 +good +14\.633\n\nNot ranked: bad \(refused\) predictor\.ts:1: .*<script>/);
  expect(stdout).not.toMatch(/(?!\n)\p{Cc}|^::/mu);
  expect(read(root, "leaderboard/README.md")).toContain("| 1 | [good](../submissions/good) | Tester | **14.633** |");
  expect(read(root, "leaderboard/site/leaderboard.csv")).toContain(
    "tiny,1,good,good,Tester,entrant,tiny,scored,32,100,",
  );
  expect(read(root, "leaderboard/site/entries/good.html")).toContain("npx cbp run good --traces set<");

  const again = await cbpIn(join(root, "submissions"), "leaderboard", "--json", "--out", "public");
  expect(again.stderr).toBe("set: simulated nothing.");
  expect(JSON.parse(again.stdout)).toEqual(JSON.parse(read(root, "leaderboard/site/leaderboard.json")));
  expect(read(root, "submissions/public/index.html")).toBe(read(root, "leaderboard/site/index.html"));
});

test("adding one entry to a board of 300 simulates only that one", async () => {
  const ids = Array.from({ length: 300 }, (_, index) => `entry-${index}`);
  const root = contest(Object.assign({}, ...ids.map((id) => entry(id, `${predictor()}// ${id}`)), entry("new")));
  const competition = loadCompetition(root);
  const one = contest(entry("entry-0", `${predictor()}// entry-0`));
  await cbpIn(one, "leaderboard");
  // The 300 differ only in a comment, so one verdict is true of them all.
  const stored = readStoredResults(one, "set");
  const [verdict] = stored.entries;
  const entries = findEntries(ids, competition).map((entry) =>
    recordOf(entry, verdict, competition.rules, verdict.set),
  );
  writeStoredResults(root, { ...stored, entries });

  const { stdout, stderr } = await cbpIn(root, "leaderboard", "--json");
  expect(stderr).toBe("set: simulated new.");
  expect(JSON.parse(stdout).tracks[0].standings).toHaveLength(301);
});

test("--no-simulate and named entries limit what is simulated, and say what is left out", async () => {
  const root = contest({ ...entry("a"), ...entry("b", predictor("return true;")) });
  expect((await cbpIn(root, "leaderboard", "--no-simulate")).stderr).toMatch(/simulated nothing.\n.*left out: a, b\.$/);
  expect((await cbpIn(root, "leaderboard", "b")).stderr).toMatch(/simulated b.\n.*left out: a\.$/);
});

test("the hidden rank appears once the set is scored, and stays without the key", async () => {
  const secret = { "secret/x.csv": patternTrace("NT", 100), "secret/y.csv": patternTrace("T", 100) };
  const root = contest({ ...entry("learner"), ...entry("fixed", predictor("return true;")), ...secret });
  const options = { cwd: root, env: { CBP_CACHE: join(root, "cache"), CBP_HIDDEN_KEY: "a key that is long enough" } };
  expect((await cbp(["hidden", "seal", "secret"], options)).exitCode).toBe(0);
  expect((await cbpIn(root, "leaderboard", "--hidden")).stderr).toContain("CBP_HIDDEN_KEY is not set");
  expect((await cbp(["leaderboard", "--hidden"], options)).exitCode).toBe(0);
  const { tracks } = JSON.parse((await cbpIn(root, "leaderboard", "--json")).stdout);
  expect(tracks[0].standings).toMatchObject([
    { id: "learner", rank: 1, hiddenRank: 2 },
    { id: "fixed", rank: 2, hiddenRank: 1 },
  ]);
});

test("--serve serves the site until it is interrupted", async () => {
  const command = cbpIn(contest({}), "leaderboard", "--serve", "--port", "0");
  let log = "";
  command.stderr.on("data", (chunk) => {
    log += chunk;
  });
  while (!log.includes("Ctrl-C")) await once(command.stderr, "data");
  const response = await fetch(/http:\/\/127\.0\.0\.1:\d+\//.exec(log)[0]);
  expect(await response.text()).toContain("<h1>Cup</h1>");
  command.kill("SIGINT");
  expect((await command).exitCode).toBe(process.platform === "win32" ? undefined : 0);
});

test.each([
  [["--port", "80"], /Add --serve/],
  [["--serve", "--port", "70000"], /0 to 65535/],
  [["--no-simulate", "--no-cache"], /Leave one out/],
  [["--out", "rules/competition.json"], /is a file/],
  [["--traces", "nowhere"], /no trace set/],
])("%j is bad usage, and writes nothing", async (args, message) => {
  const root = contest({});
  const { exitCode, stderr } = await cbpIn(root, "leaderboard", ...args);
  expect([exitCode, stderr, existsSync(join(root, "leaderboard"))]).toEqual([2, expect.stringMatching(message), false]);
});

test("official scoring names ids that differ only in case, and owners over their quota", async () => {
  const rules = {
    title: "Cup",
    tracks: { tiny: { bits: 100 } },
    sets: { public: "set" },
    baselines: [],
    submissions: { perOwner: 1 },
  };
  const root = contest({
    "rules/competition.json": JSON.stringify(rules),
    ...entry("one", predictor(), { owners: ["ana"] }),
    ...entry("two", predictor(), { owners: ["bo", "Ana"] }),
    ...entry("GShare", predictor(), { owners: ["cy"] }),
  });
  const { exitCode, stdout, stderr } = await cbpIn(root, "leaderboard", "--json", "--jobs", "1");
  expect(exitCode).toBe(0);
  expect(stderr).toMatch(
    /warning: .*"gshare" and "GShare" differ only in case.*\nwarning: ana owns 2 entries in tiny \(one, two\)/,
  );
  expect(JSON.parse(stdout).clashes).toHaveLength(2);
  expect(read(root, "leaderboard/README.md")).toContain("ana owns 2 entries");
});
