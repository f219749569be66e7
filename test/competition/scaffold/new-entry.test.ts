import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { execa } from "execa";
import { expect, test } from "vitest";
import { auditEntry } from "../../../harness/audit/audit.js";
import { createEntry } from "../../../harness/competition/scaffold/new-entry.js";
import { findEntries } from "../../../harness/entries/find.js";
import { loadEntry } from "../../../harness/entries/load.js";
import { loadCompetition } from "../../../harness/rules/index.js";
import { cbp, root, temporaryFolder } from "../../support/environment.js";
import { entry, GIT_ENV, HOSTILE, predictor } from "../support.js";

const nobody = { authors: [], owners: [] };
const manifestIn = (folder) => JSON.parse(readFileSync(join(folder, "submission.json"), "utf8"));
const typeCheck = (folder) =>
  execa(process.execPath, [join(root, "node_modules/typescript/bin/tsc"), "-p", folder], { reject: false });

test("a new entry passes the audit even in a tiny track, type-checks, and finds its schema", async () => {
  const rules = { title: "T", tracks: { tiny: { bits: 100 } } };
  const competition = loadCompetition(temporaryFolder({ "rules/competition.json": JSON.stringify(rules) }));
  const folder = createEntry("mine", competition, nobody);
  expect(await auditEntry(loadEntry(folder, competition), competition.rules)).toMatchObject({ ok: true, bits: 64 });
  expect(await typeCheck(folder)).toMatchObject({ exitCode: 0, stdout: "" });
  expect(existsSync(join(folder, manifestIn(folder).$schema))).toBe(true);
});

test("a copy of an entry made of shared parts is the same predictor, needs no part, and type-checks", async () => {
  const competition = loadCompetition(temporaryFolder());
  const [original] = findEntries(["tage-sc-l-32k"], competition);
  expect(original.manifest.parts.length).toBeGreaterThan(0);
  const folder = createEntry("mine", competition, { ...nobody, from: "tage-sc-l-32k" });
  const copy = loadEntry(folder, competition);
  expect([copy.digest, copy.parts, copy.manifest.track]).toEqual([original.digest, {}, "32k"]);
  expect(copy.manifest.description).toContain(original.manifest.authors[0]);
  expect(await typeCheck(folder)).toMatchObject({ exitCode: 0, stdout: "" });
});

test("a copy keeps the params but not the owners, and a lone file becomes predictor.ts", () => {
  const files = { ...entry("submissions/theirs", { owners: ["bob"], params: { size: 3 } }), "idea.ts": predictor() };
  const competition = loadCompetition(temporaryFolder(files));
  const copy = createEntry("a", competition, { authors: ["Ada"], owners: ["ada"], from: "theirs" });
  expect(manifestIn(copy)).toMatchObject({ name: "a", authors: ["Ada"], owners: ["ada"], params: { size: 3 } });
  const fromLone = createEntry("b", competition, { ...nobody, from: join(competition.root, "idea.ts") });
  expect(readFileSync(join(fromLone, "predictor.ts"), "utf8")).toBe(predictor());
});

test.each([
  ["../out", {}, "cannot be an id"],
  ["gshare", {}, 'already an entry "gshare"'],
  ["Theirs", {}, 'already an entry "theirs"'],
  ["parts", {}, "reserved"],
  ["mine", { track: "32K" }, 'Did you mean "32k"?'],
  ["mine", { from: "gshar" }, 'Did you mean "gshare"?'],
  ["mine", { owners: ["Ada Lovelace"] }, "must be a GitHub login"],
])("the id %s with %j is refused, and nothing is written", (id, options, message) => {
  const folder = temporaryFolder(entry("submissions/theirs"));
  expect(() => createEntry(id, loadCompetition(folder), { ...nobody, ...options })).toThrow(message);
  expect([readdirSync(folder), readdirSync(join(folder, "submissions"))]).toEqual([["submissions"], ["theirs"]]);
});

test("the command takes the author and owner from git, and says so if a copy does not fit its track", async () => {
  const cwd = temporaryFolder({ gitconfig: "[user]\nname = Ada\nemail = 12+ada@users.noreply.github.com\n" });
  const env = { ...GIT_ENV, GIT_CONFIG_GLOBAL: join(cwd, "gitconfig") };
  const result = await cbp(["new", "mine", "--track", "32k", "--from", "gshare"], { cwd, env });
  expect(result).toMatchObject({ exitCode: 1, stdout: expect.stringContaining("does not pass yet") });
  expect(manifestIn(join(cwd, "submissions/mine"))).toMatchObject({ authors: ["Ada"], owners: ["ada"] });
});

test("a hostile id stays text in the terminal", async () => {
  const { exitCode, stderr } = await cbp(["new", HOSTILE], { cwd: temporaryFolder() });
  expect([exitCode, stderr]).toEqual([2, expect.stringContaining("=cmd()")]);
  expect(stderr).not.toMatch(/\p{Cc}|##\[/u);
});
