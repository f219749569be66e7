import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { fingerprintOf } from "../../harness/audit/fingerprint.js";
import { temporaryFolder } from "../support/environment.js";

const FILES = {
  "package.json": '{ "dependencies": { "parser": "^1.0.0" } }',
  "node_modules/parser/package.json": '{ "version": "1.0.0" }',
  "dist/compiler/build.js": "1",
  "dist/support/power.js": "2",
  "dist/a-later-folder/deep/code.js": "3",
};

test.each(Object.keys(FILES))("no cached audit outlives a change to %s", (file) => {
  const folder = temporaryFolder(FILES);
  const before = fingerprintOf(folder);
  expect(fingerprintOf(temporaryFolder(FILES))).toBe(before);
  writeFileSync(join(folder, file), `${FILES[file]} `);
  expect(fingerprintOf(folder)).not.toBe(before);
});
