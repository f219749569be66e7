import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { auditEntry, runEntries } from "../../harness/index.js";
import { bench } from "../analysis/support.js";
import { competitionFolder, entryFiles, predictor, TRACE_FILES } from "../support/entries.js";
import { cbpIn, eventually } from "../support/processes.js";

const SLIP = predictor(undefined, "table.train(branch.pc & 15, taken === 1 || taken);");
const BACKWARDS = "return !table.taken(branch.pc & 15);";
const FILES = {
  ...TRACE_FILES,
  ...entryFiles("slip", SLIP),
  ...entryFiles("backwards", predictor(BACKWARDS)),
  ...entryFiles("constant", predictor(undefined, "table.train(branch.pc & 15, true);")),
};
const NEVER_EQUAL = {
  code: "never-equal",
  message: expect.stringContaining("A boolean never equals a number"),
  file: "predictor.ts",
  line: 6,
  column: expect.any(Number),
  frame: expect.stringContaining("taken === 1"),
};
const ON_SET = ["--traces", "set", "--jobs", "1"];
const entriesOf = ({ stdout }) => JSON.parse(stdout).entries;

test("a warning is shown and costs nothing, until --strict refuses the entry", async () => {
  const folder = competitionFolder(FILES);
  for (const command of [
    ["audit", "slip"],
    ["run", "slip", ...ON_SET],
  ]) {
    const { stdout, exitCode } = await cbpIn(folder, ...command);
    expect(exitCode).toBe(0);
    expect(stdout).toMatch(/predictor\.ts:6:\d+: warning: never-equal\n.*never equals[\s\S]*> 6 \|/);
    const strict = await cbpIn(folder, ...command, "--strict", "--json");
    expect(strict.exitCode).toBe(1);
    expect(entriesOf(strict)).toMatchObject([{ ok: false, findings: [NEVER_EQUAL], warnings: [NEVER_EQUAL] }]);
  }
  const refused = await cbpIn(folder, "run", "slip", ...ON_SET, "--strict");
  expect(refused.stdout).toContain("slip is refused");
  expect(refused.stdout.match(/never-equal/g)).toHaveLength(1);
});

test("the warnings of a run are the same through shards and merge, and --strict acts there", async () => {
  const folder = competitionFolder(FILES);
  const run = ["run", "slip", "backwards", "constant", ...ON_SET];
  for (const index of [1, 2]) await cbpIn(folder, ...run, "--shard", `${index}/2`, "--out", `parts/${index}.json`);
  const merged = await cbpIn(folder, "merge", "parts", "--json");
  expect(merged).toMatchObject({ exitCode: 0, stdout: (await cbpIn(folder, ...run, "--json")).stdout });
  expect(entriesOf(merged)).toMatchObject([
    { ok: true, findings: [], warnings: [NEVER_EQUAL], mpki: expect.closeTo(14.633, 2) },
    {
      ok: true,
      warnings: [{ code: "worse-than-guessing", line: 5, message: expect.stringMatching(/81\.2%.*18\.8%/) }],
    },
    { ok: true, warnings: [{ code: "constant-prediction", message: expect.stringContaining('answering "taken"') }] },
  ]);
  const strict = await cbpIn(folder, "merge", "parts", "--json", "--strict");
  expect([strict.exitCode, ...entriesOf(strict).map(({ status }) => status)]).toEqual([
    1,
    "refused",
    "refused",
    "refused",
  ]);
});

test("--watch shows a warning, and stops showing it once it is silenced", async () => {
  const folder = competitionFolder(FILES);
  const command = cbpIn(folder, "run", "slip", ...ON_SET, "--watch");
  let output = "";
  command.stdout.on("data", (chunk) => {
    output += chunk;
  });
  await eventually(() => expect(output).toContain("warning: never-equal"));
  const silenced = SLIP.replace("taken); }", "taken); /* cbp-ignore never-equal */ }");
  writeFileSync(join(folder, "submissions/slip/predictor.ts"), silenced);
  await eventually(() => expect(output.match(/^Track 64k/gm)).toHaveLength(2));
  command.kill("SIGINT");
  expect((await command).stdout.match(/warning:/g)).toHaveLength(1);
});

test("the library gives warnings beside findings, and a comment silences those of a run too", async () => {
  const quiet = predictor(`${BACKWARDS} /* cbp-ignore worse-than-guessing */`);
  const { entry, set, options } = await bench({ ...FILES, ...entryFiles("quiet", quiet) });
  const warned = { ok: true, findings: [], warnings: [NEVER_EQUAL] };
  expect(await auditEntry(entry("slip"), options.rules)).toMatchObject(warned);
  expect(await runEntries([entry("slip"), entry("quiet")], set, options)).toMatchObject([
    warned,
    { ok: true, warnings: [] },
  ]);
});

test("--debug runs and prints a plain count, but refuses one that a prediction depends on", async () => {
  const counting = (predict?: string) =>
    predictor(predict, 'if (++n === 450) console.log("counted", n); table.train(branch.pc & 15, taken);').replace(
      "  return {",
      "  let n = 0; return {",
    );
  const folder = competitionFolder({
    ...TRACE_FILES,
    "count.ts": counting(),
    "cheat.ts": counting("return n % 4 < 3;"),
  });
  const counted = await cbpIn(folder, "run", "count.ts", ...ON_SET, "--debug", "--json");
  expect(counted).toMatchObject({ exitCode: 0, stderr: expect.stringContaining("counted 450") });
  expect(entriesOf(counted)).toMatchObject([
    { mpki: expect.closeTo(14.633, 2), warnings: [{ code: "debug-only-state" }] },
  ]);
  for (const args of [["count.ts"], ["cheat.ts", "--debug"]]) {
    const refused = await cbpIn(folder, "run", ...args, ...ON_SET, "--json");
    expect(entriesOf(refused)).toMatchObject([{ ok: false, findings: [{ code: "undeclared-state" }] }]);
  }
});
