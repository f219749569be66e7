import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { FINDING_KINDS } from "../../harness/support/findings.js";
import { root } from "./environment.js";

const pageOf = (name: string) => readFileSync(join(root, "docs", name), "utf8");
const rows = [...pageOf("findings.md").matchAll(/^\| `([a-z-]+)` *(†?)/gm)];
const codesOf = (severity: string) =>
  Object.keys(FINDING_KINDS)
    .filter((code) => FINDING_KINDS[code].severity === severity)
    .sort();

test("each error has one row in the manual, and each row an error", () => {
  expect(rows.map(([, code]) => code).sort()).toEqual(codesOf("error"));
});

test("each warning has one section in the manual, and each section a warning", () => {
  const sections = [...pageOf("warnings.md").matchAll(/^### `([a-z-]+)`/gm)];
  expect(sections.map(([, code]) => code).sort()).toEqual(codesOf("warning"));
});

test("the manual marks exactly the codes for which the machine may be to blame", () => {
  const blamed = Object.keys(FINDING_KINDS).filter((code) => FINDING_KINDS[code].machineMayBeToBlame);
  expect(
    rows
      .filter(([, , mark]) => mark)
      .map(([, code]) => code)
      .sort(),
  ).toEqual(blamed.sort());
});
