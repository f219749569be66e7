import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { FINDING_KINDS } from "../../harness/support/findings.js";
import { root } from "./environment.js";

const page = readFileSync(join(root, "docs/findings.md"), "utf8");
const rows = [...page.matchAll(/^\| `([a-z-]+)` *(†?)/gm)];

test("each code has one row in the manual, and each row a code", () => {
  expect(rows.map(([, code]) => code).sort()).toEqual(Object.keys(FINDING_KINDS).sort());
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
