import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import * as library from "../harness/index.js";
import { root } from "./support/environment.js";

const NAMES = [
  "InputError",
  "auditEntry",
  "findEntries",
  "loadCompetition",
  "rank",
  "rankByTrack",
  "readBranches",
  "resolveTraces",
  "runEntries",
  "withParams",
];

test("the library exports exactly these names, each of which users may rely on for ever", () => {
  expect(Object.keys(library).sort()).toEqual(NAMES);
});

test("each has its place in the manual", () => {
  const manual = readFileSync(join(root, "docs/library.md"), "utf8");
  expect(NAMES.filter((name) => !manual.includes(`\`${name}`))).toEqual([]);
});

test("an audit's report is plain data, without the compiled program", async () => {
  const competition = library.loadCompetition(root);
  const report = await library.auditEntry(library.findEntries(["gshare"], competition)[0], competition.rules);
  expect(Object.keys(report).sort()).toEqual([
    "bits",
    "compressed",
    "findings",
    "limit",
    "ok",
    "rom",
    "structures",
    "warnings",
  ]);
  expect(report).toMatchObject({ ok: true, bits: 65_551, limit: 65_792 });
});
