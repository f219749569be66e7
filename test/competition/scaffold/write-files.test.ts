import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { formatJson, writeNewFiles } from "../../../harness/competition/scaffold/write-files.js";
import { temporaryFolder } from "../../support/environment.js";

test("short lists and objects take one line, and no value changes by that", () => {
  expect(formatJson({ a: ["x"], b: { c: 1, d: "[ {" } })).toBe('{\n  "a": ["x"],\n  "b": { "c": 1, "d": "[ {" }\n}\n');
  fc.assert(
    fc.property(fc.json({ maxDepth: 4 }), (text) => {
      expect(JSON.parse(formatJson(JSON.parse(text)))).toEqual(JSON.parse(text));
    }),
    { seed: 1, numRuns: 200 },
  );
});

test("a file in the way is kept, and what was written before it is taken back", () => {
  const folder = temporaryFolder({ taken: "mine" });
  expect(() => writeNewFiles(folder, { "a/b/c": "", d: "", taken: "new" })).toThrow("EEXIST");
  expect([readdirSync(folder), readFileSync(join(folder, "taken"), "utf8")]).toEqual([["taken"], "mine"]);
});
