import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { competitionFolder, entryFiles, patternTrace, predictor, TRACE_FILES } from "../support/entries.js";
import { cbpIn } from "../support/processes.js";

const ON_SET = ["--traces", "set", "--jobs", "1"];
const hostile = predictor().replace('"table"', '"<script>x</script>\\u001b[2J"');
const folder = () => competitionFolder({ ...TRACE_FILES, ...entryFiles("mine"), ...entryFiles("odd", hostile) });
const bodyOf = (root, name) => readFileSync(join(root, name), "utf8").split("<body>")[1];

test("explain prints its tables, and --html adds a page with a plot for each trace", async () => {
  const root = folder();
  const { exitCode, stdout } = await cbpIn(root, "explain", "mine", ...ON_SET, "--limits", "--html");
  expect(exitCode).toBe(0);
  expect(stdout).toMatch(/INT-1 +0x00000003 +loop +600 +66\.7% +200 +33\.3% +66\.4%/);
  expect(stdout).toMatch(/SC4 +50-90% +2 +62\.5% +300 +30\.0% +99\.7%/);
  expect(stdout).toMatch(/FP-2 +0\.200 +[\d.]+ +█▁{59}/);
  expect(stdout).toMatch(/table +16 +32 +6\.3%/);
  expect(stdout).toMatch(/Best static .* 300 +14\.583/);
  expect(bodyOf(root, "explain.html").match(/<figure/g)).toHaveLength(4);
  expect(bodyOf(root, "explain.html")).not.toMatch(/NaN|undefined/);
});

test("a table's name stays text in the terminal and in the page", async () => {
  const root = folder();
  const { stdout } = await cbpIn(root, "explain", "odd", "--traces", "set/FP-1.csv", "--html", "out/page.html");
  expect(stdout).toContain("\\x1b[2J");
  expect(bodyOf(root, "out/page.html")).toContain("&#60;script&#62;x");
});

test("a trace without an instruction count or a miss is explained by rate", async () => {
  const root = competitionFolder({ ...entryFiles("mine"), "t.csv": patternTrace("T", 5).replace(/^#.*\n/, "") });
  const { stdout } = await cbpIn(root, "explain", "mine", "--traces", "t.csv", "--limits", "--html");
  expect(stdout).toContain("Miss %: 0.000");
  expect(stdout + bodyOf(root, "explain.html")).not.toMatch(/NaN|undefined|Infinity|MPKI/);
});

test("compare prints JSON alone on stdout, and draws the same comparison", async () => {
  const root = competitionFolder({
    ...TRACE_FILES,
    ...entryFiles("fixed", predictor("return params.taken === true;", "")),
  });
  const { stdout } = await cbpIn(
    root,
    "compare",
    "fixed",
    "fixed",
    "--param-a",
    "taken=true",
    ...ON_SET,
    "--json",
    "--html",
  );
  const { a, b, branches } = JSON.parse(stdout);
  expect([a.label, b.label, branches.length]).toEqual(["fixed (taken=true)", "fixed (default)", 4]);
  expect(bodyOf(root, "compare.html")).toContain("fixed (taken=true) saves 500 misses on 3 static branches.");
});

test("sweep shows what is over budget and what failed, and exits with 1 for the failure", async () => {
  const root = folder();
  const { exitCode, stdout } = await cbpIn(root, "sweep", "mine", "--param", "entries=0,16,40000", ...ON_SET, "--html");
  expect(exitCode).toBe(1);
  expect(stdout).toMatch(
    / 0 +- +- +- +failed: .*\n +16 +32 +14\.633 .*Pareto\n +40000 +80,000 +14\.633 .*over 64k by 14,208/,
  );
  expect(stdout).toMatch(/entries=0 +predictor\.ts:3: /);
  expect(bodyOf(root, "sweep.html").match(/class="point /g)).toHaveLength(2);
});

test("sweep points out a parameter that changes nothing", async () => {
  const { exitCode, stdout } = await cbpIn(
    folder(),
    "sweep",
    "mine",
    "--param",
    "entires=8,16",
    "--traces",
    "set/FP-1.csv",
  );
  expect([exitCode, stdout]).toEqual([0, expect.stringMatching(/check that the entry\sreads\sentires/)]);
});

test("an entry that does not compile exits with 1 and its finding", async () => {
  const root = competitionFolder({ ...TRACE_FILES, ...entryFiles("broken", predictor("return (;")) });
  const { exitCode, stdout } = await cbpIn(root, "explain", "broken", ...ON_SET);
  expect([exitCode, stdout]).toEqual([1, expect.stringMatching(/broken cannot be analysed\n.*predictor\.ts:5/)]);
});

test.each([
  [["explain", "mine", "--html", "submissions/mine/predictor.ts"], /ends in \.html/],
  [["explain", "submissions"], /holds 2 entries/],
  [["compare", "mine", "odd", "--top", "-1"], /whole number/],
  [["sweep", "mine"], /needs --param/],
])("%j is bad usage", async (args, message) => {
  const { exitCode, stderr } = await cbpIn(folder(), ...args);
  expect([exitCode, stderr]).toEqual([2, expect.stringMatching(message)]);
});
