import { readdirSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { openHiddenSet } from "../../../harness/competition/hidden/hidden-set.js";
import { loadCompetition } from "../../../harness/rules/index.js";
import { resolveTraces } from "../../../harness/traces/index.js";
import { cbp, temporaryFolder } from "../../support/environment.js";
import { entry, TRACE, write } from "../support.js";

const RULES = { title: "T", tracks: { "32k": { bits: 100 } } };
const noKey = { CBP_HIDDEN_KEY: "" };

test("a hidden set is sealed into the repository, opens only with its key after the close, and decides grades", async () => {
  const originals = temporaryFolder({ "INT-secret.csv": TRACE });
  const { traces } = await resolveTraces([originals]);
  const cwd = temporaryFolder({ "rules/competition.json": JSON.stringify(RULES), ...entry("submissions/ada") });
  const { stdout: key } = await cbp(["hidden", "seal", originals], { cwd, env: noKey });
  expect(key).toMatch(/^[\da-f]{48}$/);
  expect(readdirSync(join(cwd, "traces"))).toEqual(["hidden.sealed"]);
  expect(readFileSync(join(cwd, "traces/hidden.sealed")).includes("INT-secret")).toBe(false);
  expect(readFileSync(join(cwd, "rules/RULES.md"), "utf8")).toContain("The final ranking is on a hidden trace set");
  const again = await cbp(["hidden", "seal", originals], { cwd, env: noKey });
  expect(again).toMatchObject({ exitCode: 2, stderr: expect.stringContaining("--replace") });
  rmSync(join(originals, "INT-secret.csv"));

  const sealed = loadCompetition(cwd);
  const deadline = { at: "2020-01-01 12:00", timeZone: "UTC", extensions: { ada: "2999-01-01 12:00" } };
  const stillOpen = { ...sealed, rules: { ...sealed.rules, deadline } };
  await expect(openHiddenSet(stillOpen, { key })).rejects.toThrow(/until 2999.*--early/);
  await expect(openHiddenSet(sealed, { key: "" })).rejects.toThrow("CBP_HIDDEN_KEY is not set");
  expect(await openHiddenSet(stillOpen, { key, early: true })).toEqual({ name: "hidden", traces });

  write(cwd, { "rules/competition.json": JSON.stringify({ ...sealed.rules, grading: { set: "hidden", valid: 7 } }) });
  const env = { CBP_HIDDEN_KEY: key, CBP_CACHE: temporaryFolder() };
  expect((await cbp(["grade"], { cwd, env })).stdout).toContain("ada,7,7,0,1,40,");
  await cbp(["hidden", "open", "released.cbppack"], { cwd, env });
  expect((await resolveTraces([join(cwd, "released.cbppack")])).traces).toEqual(traces);
});

test("a key short enough to guess is refused", async () => {
  const cwd = temporaryFolder({ "rules/competition.json": JSON.stringify(RULES) });
  const result = await cbp(["hidden", "seal", "starter"], { cwd, env: { CBP_HIDDEN_KEY: "cs240" } });
  expect(result).toMatchObject({ exitCode: 2, stderr: expect.stringContaining("under 20 characters") });
});
