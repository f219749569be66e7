import { expect, test } from "vitest";
import { competitionFolder, entryFiles, predictor } from "../support/entries.js";
import { cbpIn } from "../support/processes.js";

const declaring = (declarations: string) => predictor().replace("  return {", `${declarations}\n  return {`);
const audit = (code: string, ...args: string[]) =>
  cbpIn(competitionFolder(entryFiles("mine", code)), "audit", "mine", ...args);

test("the storage table has each structure, subtotals, the total, the limit and the headroom", async () => {
  const { stdout, exitCode } = await audit(
    declaring(`const bank = state.scope("bank");
      bank.table("tags", { entries: 1024, bits: 9 });
      bank.register("clock\\x1b[2J", { bits: 4 });`),
  );
  const [report, ...warnings] = stdout.split("\n\nsubmissions/");
  expect(warnings).toEqual([expect.stringContaining("bank/tags"), expect.stringContaining("bank/clock\\x1b[2J")]);
  expect(report.split("\n").map((line) => line.split(/(?<=\S) {2,}/))).toEqual([
    ["mine passes the audit"],
    [""],
    ["Structure", "Entries × bits", "Bits"],
    ["table", "16 × 2", "32"],
    ["bank/", "subtotal", "9,220"],
    ["  tags", "1,024 × 9", "9,216"],
    ["  clock\\x1b[2J", "1 × 4", "4"],
    [""],
    ["Constants (ROM)", "15, all free", "0"],
    ["Total", "9,252"],
    ["Limit of 64k", "65,792"],
    ["Headroom", "14.1% used", "56,540"],
    [""],
    ["Source and params, minified and compressed: 196 bytes."],
  ]);
  expect(exitCode).toBe(0);
});

test("over budget, it says by how much and names the largest structure", async () => {
  const { stdout, exitCode } = await audit(
    declaring('state.table("hog", { entries: 33761, bits: 1 });'),
    "--track",
    "32k",
  );
  expect(stdout).toMatch(/Over by .* 1\n[\s\S]*over-budget\n.*hog/);
  expect(exitCode).toBe(1);
});

test("thousands of structures fit on a screen, and --full and --json list them all", async () => {
  const code = declaring('for (let i = 0; i < 3000; i++) state.scope("bank" + i).register("fold", { bits: 3 });');
  const { stdout } = await audit(code);
  expect(stdout).toMatch(/^bank\*\/fold +3,000 +1 × 3 +9,000$/m);
  expect(stdout.split("\n").length).toBeLessThan(24);
  expect((await audit(code, "--full")).stdout.match(/^bank\d+\/fold/gm)).toHaveLength(3000);
  const [entry] = JSON.parse((await audit(code, "--json")).stdout).entries;
  expect(entry).toMatchObject({ id: "mine", track: "64k", bits: 9032, ok: true, findings: [] });
  expect(entry.structures).toHaveLength(3001);
});

test("with none named, each entry gets a line, and a broken one does not hide the others", async () => {
  const rules = JSON.stringify({ title: "Test", tracks: { tiny: { bits: 100 } } });
  const folder = competitionFolder({
    "rules/competition.json": rules,
    ...entryFiles("broken", "export default (", { track: "tiny" }),
    ...entryFiles("mine", predictor(), { track: "tiny" }),
  });
  const { stdout, exitCode } = await cbpIn(folder, "audit", "--track", "tiny");
  expect(stdout).toMatch(/^broken +tiny +- +100 +- +refused\nmine +tiny +32 +100 +68 +passes\n\nbroken is refused/m);
  expect(exitCode).toBe(1);
});
