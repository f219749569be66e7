import { readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { buildBoard } from "../../../harness/board/board.js";
import { writeSite } from "../../../harness/board/site/write-site.js";
import { temporaryFolder } from "../../support/environment.js";
import { hostileRecords, record, resultsOf, rulesWith, TRACES } from "../../support/results.js";

function build(folder, entries, traces = TRACES) {
  const sources = new Map([["base", { files: new Map([["predictor.ts", "</pre>"]]) }]]);
  const board = buildBoard(resultsOf(entries, traces), rulesWith());
  writeSite(folder, { board, sources, reproduce: { prepare: [], traces: "public" } });
  const pages = readdirSync(folder, { recursive: true }).filter((name) => name.endsWith(".html"));
  return new Map(pages.map((name) => [join(folder, name), readFileSync(join(folder, name), "utf8")]));
}

test("every link is relative, and leads to a file and an anchor that exist", () => {
  const pages = build(temporaryFolder(), [record("base", 3), ...hostileRecords()]);
  let links = 0;
  for (const [path, page] of pages) {
    for (const [, file, anchor] of page.matchAll(/<a [^>]*href="([^"#]*)#?([^"]*)"/g)) {
      expect(file).not.toMatch(/^\/|:/);
      const target = file ? readFileSync(join(dirname(path), file), "utf8") : page;
      if (anchor) expect(target.includes(`id="${anchor}"`), `${path} links to ${file}#${anchor}`).toBe(true);
      links++;
    }
  }
  expect(links).toBeGreaterThan(300);
});

test.each([
  ["no entries", [], TRACES],
  ["one perfect entry of no bits", [record("base", 0, { bits: 0, storage: [] })], TRACES],
  [
    "one trace with no category or instruction count",
    [record("base", [1]), record("a", [0])],
    [{ ...TRACES[0], category: null, instructions: null }],
  ],
])("a site with %s shows no broken number", (_, entries, traces) => {
  const pages = [...build(temporaryFolder(), entries, traces).values()];
  expect(pages.length).toBeGreaterThanOrEqual(4);
  for (const page of pages) expect(page.split("<body>")[1]).not.toMatch(/NaN|Infinity|undefined|null|\[object/);
});

test("the page of a withdrawn entry is removed, and files of the user's are not", () => {
  const folder = temporaryFolder({ CNAME: "cup.example.org" });
  build(folder, [record("a", 1), record("b", 2)]);
  build(folder, [record("a", 1)]);
  expect(readdirSync(join(folder, "entries"))).toEqual(["a.html"]);
  expect(readdirSync(folder)).toContain("CNAME");
});

test("somebody else's site is not overwritten", () => {
  const folder = temporaryFolder({ "index.html": "mine" });
  expect(() => build(folder, [])).toThrow(/already holds index\.html/);
  expect(readdirSync(folder)).toEqual(["index.html"]);
});
