import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { staleRuleFiles } from "../../../harness/competition/rules/files.js";
import { packageOrigin } from "../../../harness/competition/scaffold/dependency.js";
import { createCompetition } from "../../../harness/competition/scaffold/init.js";
import { loadCompetition } from "../../../harness/rules/index.js";
import { temporaryFolder } from "../../support/environment.js";

const dependency = "^0.1.0";
const project = (folder) => JSON.parse(readFileSync(join(folder, "package.json"), "utf8"));

describe("the package's origin", () => {
  function installedFrom(record) {
    const folder = temporaryFolder({
      "node_modules/.package-lock.json": JSON.stringify({ packages: { "node_modules/cbp-harness": record } }),
      "node_modules/cbp-harness/package.json": '{ "version": "1.2.3" }',
      "downloads/cbp harness.tgz": "",
    });
    return { folder, origin: packageOrigin(join(folder, "node_modules/cbp-harness")) };
  }

  test.each([
    ["https://registry.example.org/cbp-harness/-/cbp-harness-1.2.3.tgz", "^1.2.3"],
    [undefined, "^1.2.3"],
    ["git+ssh://git@example.org/a/b.git#0123abc", "git+ssh://git@example.org/a/b.git#0123abc"],
    ["git+https://me:token@example.org/a/b.git#0123abc", "git+https://example.org/a/b.git#0123abc"],
    ["https://example.org/releases/cbp.tgz", "https://example.org/releases/cbp.tgz"],
  ])("%s gives the dependency %s", (resolved, spec) => {
    expect(installedFrom({ resolved }).origin).toEqual({ kind: "spec", spec });
  });

  test("is the local archive while that exists", () => {
    const { folder, origin } = installedFrom({ resolved: "file:downloads/cbp harness.tgz" });
    expect(origin).toEqual({ kind: "archive", path: join(folder, "downloads/cbp harness.tgz") });
    expect(installedFrom({ resolved: "file:gone.tgz" }).origin).toEqual({ kind: "unknown" });
  });
});

test("a local archive is copied in, since GitHub could not reach it", async () => {
  const folder = temporaryFolder({ "given.tgz": "archive" });
  const { root, spec } = await createCompetition(join(folder, "class"), { dependency: join(folder, "given.tgz") });
  expect(project(root).dependencies).toEqual({ "cbp-harness": spec });
  expect(readFileSync(join(root, /^file:(vendor\/.*)/.exec(spec)[1]), "utf8")).toBe("archive");
});

test("the options reach the rules, the prose and the README", async () => {
  const options = {
    dependency,
    title: "CS $& <b>",
    deadline: "2027-03-01 23:59",
    timeZone: "Asia/Tokyo",
    maintainers: ["ta"],
  };
  const { root } = await createCompetition(temporaryFolder(), options);
  const competition = loadCompetition(root);
  expect(competition.rules).toMatchObject({ title: options.title, maintainers: ["ta"], sets: { public: "starter" } });
  expect([competition.rules.openPaths, competition.rules.maintainerRoles]).toEqual([[], ["OWNER"]]);
  expect(staleRuleFiles(competition)).toEqual([]);
  expect(readFileSync(join(root, "rules/RULES.md"), "utf8")).toContain("2027-03-01 23:59 (Asia/Tokyo)");
  expect(readFileSync(join(root, "README.md"), "utf8")).toMatch(/^# CS \\\$&amp; &lt;b&gt;\n/);
});

test("the folder where the package was just installed can become the competition", async () => {
  const folder = temporaryFolder({
    "package.json": '{ "name": "x", "devDependencies": { "cbp-harness": "file:../a.tgz" } }',
  });
  await createCompetition(folder, { dependency });
  expect(project(folder)).toEqual({ name: "x", devDependencies: {}, dependencies: { "cbp-harness": dependency } });
});

test.each([
  [{ "README.md": "mine" }, {}, "already holds README.md"],
  [{ "package.json": "{}" }, {}, "another project's package.json"],
  [{}, { deadline: "March 1" }, "must be a date and time"],
  [{}, { timeZone: "UTC" }, "needs a --deadline"],
  [{}, { dependency: "missing.tgz" }, "There is no archive"],
])("a folder with %j and the options %j are refused, and nothing is written", async (files, options, message) => {
  const folder = temporaryFolder(files);
  await expect(createCompetition(folder, { dependency, ...options })).rejects.toThrow(message);
  expect(readdirSync(folder)).toEqual(Object.keys(files));
});

test.each([
  ["git+https://example.org/a/b.git#0123abc", "allow-git=all"],
  ["course/harness#v1", "allow-git=all"],
  ["https://example.org/releases/cbp.tgz", "allow-remote=all"],
  ["^0.1.0", "allow-git=root"],
])("the dependency %s is one that npm 12 installs, with %s", async (dependency, setting) => {
  const { root } = await createCompetition(temporaryFolder({ ".npmrc": "fund=false\r\nallow-git=root\r\n" }), {
    dependency,
  });
  const lines = readFileSync(join(root, ".npmrc"), "utf8").split(/\r?\n/);
  expect(lines).toEqual(expect.arrayContaining(["fund=false", setting]));
  expect(lines.filter((line) => line.startsWith("allow-git"))).toHaveLength(1);
});
