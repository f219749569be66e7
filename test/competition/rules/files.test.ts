import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { changeRule, ruleFiles, staleRuleFiles } from "../../../harness/competition/rules/files.js";
import { rulesInProse } from "../../../harness/competition/rules/prose.js";
import { loadCompetition, parseRules } from "../../../harness/rules/index.js";
import { cbp, root, temporaryFolder } from "../../support/environment.js";
import { TRACE } from "../support.js";

const full = {
  title: "CS 1",
  maintainers: ["staff"],
  tracks: { small: { bits: 1000, allowance: 24 } },
  sets: { public: "starter", hidden: "traces/hidden.sealed" },
  deadline: {
    at: "2027-03-01 23:59",
    timeZone: "Europe/Paris",
    graceMinutes: 5,
    latePenalty: { percentPerDay: 10, days: 2 },
  },
  grading: {
    track: "small",
    valid: 5,
    below: [
      { mpki: 4, points: 1 },
      { missPercent: 3, points: 2 },
    ],
    beat: [{ baseline: "gshare", points: 3 }],
    rankBonus: [{ top: 10, points: 1 }],
  },
  submissions: { perOwner: 2 },
  leaderboard: { top: 5 },
};
const rules = parseRules(JSON.stringify(full));

test("this repository's RULES.md and schemas agree with its rules", () => {
  expect(staleRuleFiles(loadCompetition(root))).toEqual([]);
});

test("every number in the rules shows in the prose", () => {
  const paths = (value, path) =>
    typeof value === "number"
      ? [path]
      : Object.entries(typeof value === "object" ? value : {}).flatMap(([key, inner]) => paths(inner, [...path, key]));
  const numbers = paths(rules, []).filter(([key]) => key !== "version");
  expect(numbers.length).toBeGreaterThan(15);
  for (const path of numbers) {
    const changed = structuredClone(rules);
    path.slice(0, -1).reduce((parent, key) => parent[key], changed)[path.at(-1)] = 987;
    expect(rulesInProse(changed), path.join(".")).toContain("987");
  }
});

test("the prose gives the deadline with its zone, and says what an audit cannot prove", () => {
  const prose = rulesInProse(rules);
  expect(prose).toContain("2027-03-01 23:59 (Europe/Paris)");
  expect(prose).toContain("cannot tell whether code and constants were fitted to the public traces");
  expect(prose).toContain("traces that no entrant has seen");
  expect(rulesInProse({ ...rules, sets: { public: "starter" } })).toContain("this competition has none");
});

test("the manifest's schema offers this competition's tracks, and requires what the harness does", () => {
  expect(JSON.parse(ruleFiles(rules)["rules/submission.schema.json"])).toMatchObject({
    properties: { track: { enum: ["small"] } },
    required: ["name", "authors", "track", "description"],
    additionalProperties: false,
  });
  expect(JSON.parse(ruleFiles(rules)["rules/competition.schema.json"]).required).toEqual(["title", "tracks"]);
});

test("`cbp rules --check` fails on drift in either file, and `cbp rules` fixes it", async () => {
  const cwd = temporaryFolder({ "rules/competition.json": JSON.stringify(full), ...ruleFiles(rules) });
  const prose = join(cwd, "rules/RULES.md");
  writeFileSync(prose, rulesInProse(rules).replaceAll("\n", "\r\n"));
  expect(staleRuleFiles(loadCompetition(cwd))).toEqual([]);
  writeFileSync(prose, rulesInProse(rules).replace("1,024", "2,048"));
  expect(staleRuleFiles(loadCompetition(cwd))).toEqual(["rules/RULES.md"]);

  writeFileSync(join(cwd, "rules/competition.json"), JSON.stringify({ ...full, title: "CS 2" }));
  expect(await cbp(["rules", "--check"], { cwd })).toMatchObject({
    exitCode: 1,
    stdout: expect.stringContaining("RULES.md"),
  });
  await cbp(["rules"], { cwd });
  expect(readFileSync(prose, "utf8")).toContain("# CS 2: rules");
  expect((await cbp(["rules", "--get", "sets.public"], { cwd })).stdout).toBe("starter");
});

test("changing one rule keeps the instructor's comments", () => {
  const cwd = temporaryFolder({
    "rules/competition.json": '{\n  // Spring\n  "title": "A",\n  "tracks": {"a": {"bits": 8}},\n}',
  });
  changeRule(loadCompetition(cwd), ["sets", "hidden"], "x.sealed");
  expect(readFileSync(join(cwd, "rules/competition.json"), "utf8")).toContain("// Spring");
  expect(loadCompetition(cwd).rules.sets.hidden).toBe("x.sealed");
  expect(staleRuleFiles(loadCompetition(cwd))).toEqual([]);
});

test("`cbp rules` names every name that leads nowhere and every early extension, and promises nothing", async () => {
  const slips = {
    ...full,
    baselines: ["bimodel"],
    sets: { public: "packs/sprnig.cbppack" },
    deadline: { ...full.deadline, extensions: { ada: "2026-03-04 23:59", bob: "2027-03-04 23:59" } },
    grading: { beat: [{ baseline: "ada", points: 1 }] },
    submissions: { template: "starter-kit" },
  };
  const cwd = temporaryFolder({
    "rules/competition.json": JSON.stringify(slips),
    "packs/spring.cbppack": "",
    "submissions/ada/predictor.ts": "",
  });
  for (const flags of [[], ["--check"]]) {
    const { exitCode, stderr } = await cbp(["rules", ...flags], { cwd });
    expect(exitCode).toBe(2);
    expect(stderr.split("\n")).toEqual(
      [
        /"bimodel".*Did you mean "bimodal"/,
        /"grading.beat" names "ada"/,
        /"starter-kit"/,
        /Did you mean "packs.spring.cbppack"/,
        /extension for ada ends at 2026/,
      ].map((text) => expect.stringMatching(text)),
    );
  }
  expect(existsSync(join(cwd, "rules/RULES.md"))).toBe(false);
});

test("rules that grade on the hidden set can seal it", async () => {
  const early = { ...full, sets: { public: "starter" }, grading: { set: "hidden", valid: 5 } };
  const cwd = temporaryFolder({ "rules/competition.json": JSON.stringify(early), "secret.csv": TRACE });
  expect(await cbp(["hidden", "seal", "secret.csv"], { cwd })).toMatchObject({ exitCode: 0 });
  expect(loadCompetition(cwd).rules.sets.hidden).toBe("traces/hidden.sealed");
});
