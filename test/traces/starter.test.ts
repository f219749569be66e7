import { readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { readManifest, resolveTraces } from "../../harness/traces/index.js";
import { root } from "../support/environment.js";

const folder = join(root, "traces/starter");
const listed = readManifest("starter").traces;

test("the committed files are the traces that the manifest lists, and conceal nothing", async () => {
  const { traces } = await resolveTraces([folder]);
  const concealment = { target: false, fallthrough: false };
  expect(traces).toMatchObject(listed.map(({ file: _, ...trace }) => ({ ...trace, concealment })));
});

test.each(["FP", "INT", "MM", "SERV"])("the starter set has two or more %s traces", (category) => {
  expect(listed.filter((trace) => trace.category === category).length).toBeGreaterThanOrEqual(2);
});

test("the starter set takes at most 8 MB", () => {
  const bytes = readdirSync(folder).reduce((sum, file) => sum + statSync(join(folder, file)).size, 0);
  expect(bytes).toBeLessThanOrEqual(8e6);
});

test("every starter trace has a recipe for its instruction count", () => {
  const recipes = readFileSync(join(root, "traces/recipes/record.sh"), "utf8").matchAll(/^record (\S+) \d+M (\d+)M /gm);
  expect([...recipes].map(([, name, millions]) => ({ name, instructions: millions * 1e6 }))).toEqual(
    listed.map(({ name, instructions }) => ({ name, instructions })),
  );
});
