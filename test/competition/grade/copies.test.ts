import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { findCopies } from "../../../harness/competition/grade/copies/index.js";
import { collectClass } from "../../../harness/competition/grade/index.js";
import { createEntry } from "../../../harness/competition/scaffold/new-entry.js";
import { findEntries } from "../../../harness/entries/find.js";
import { loadCompetition } from "../../../harness/rules/index.js";
import { root, temporaryFolder } from "../../support/environment.js";
import { entry } from "../support.js";
import { AGREE, AGREE_DISGUISED, HONEST_GSHARES } from "./solutions.js";

const bundled = (path) => readFileSync(join(root, path), "utf8");
const CHAMPION = bundled("submissions/reference/tage-sc-l-64k/predictor.ts");
const PARTS = ["tage", "loop", "small-tage-sc-l"];

function course(files, submissions = {}) {
  const rules = { title: "T", tracks: { "32k": { bits: null } }, submissions };
  return loadCompetition(temporaryFolder({ "rules/competition.json": JSON.stringify(rules), ...files }));
}

async function copies(files, column = "similarTo", submissions = {}) {
  const competition = course(files, submissions);
  const { uploads } = await collectClass(competition, join(competition.root, "in"));
  const found = await findCopies(
    uploads.map(({ students, entry }) => ({ students, result: { entry } })),
    competition,
  );
  return Object.fromEntries(
    [...found].flatMap(([{ students }, row]) => (row[column].length ? [[students[0].name, row[column]]] : [])),
  );
}
const uploads = (sources) => Object.fromEntries(sources.map((source, i) => [`in/s${i}.ts`, source]));

test("a copy is named through new names, sizes, layout, order and comments, and honest solutions are not", async () => {
  const template = bundled("templates/entry/predictor.ts");
  const files = {
    ...uploads([...HONEST_GSHARES, template, template]),
    "in/ada.ts": AGREE,
    "in/bob.js": AGREE_DISGUISED,
  };
  expect(await copies(files)).toEqual({ ada: ["bob"], bob: ["ada"] });
});

test("even a short program is named if it is not the template's and all of it matches", async () => {
  const renamed = HONEST_GSHARES[2].replaceAll("past", "ghr").replaceAll("4095", "1023");
  expect(await copies(uploads([HONEST_GSHARES[2], renamed, HONEST_GSHARES[3]]))).toEqual({ s0: ["s1"], s1: ["s0"] });
  expect(await copies(uploads(Array(12).fill(renamed)))).toEqual({});
});

test("the same bytes under two names are identical", async () => {
  expect(await copies(uploads([AGREE, AGREE, `${AGREE}\n`]), "identicalTo")).toEqual({ s0: ["s1"], s1: ["s0"] });
});

test("a bundled entry is named for a copy, a padded copy and a use of its parts", async () => {
  const tage = bundled("submissions/textbook/tage/predictor.ts");
  const padding = bundled("submissions/parts/loop/loop-predictor.ts").replace(/^import .*/gm, "");
  const found = await copies({
    ...entry("in/ada", { parts: PARTS }, `// Mine\n${CHAMPION}`),
    "in/bob.ts": tage.replaceAll("history", "past") + padding,
  });
  expect(found.ada).toContain("tage-sc-l-64k");
  expect(found.ada).not.toContain("cbp1.5");
  expect(found.bob).toEqual(["tage"]);
});

test("the course's own template counts for nobody", async () => {
  const files = { ...uploads([AGREE, AGREE_DISGUISED]), ...entry("submissions/reference/kit", {}, AGREE) };
  expect((await copies(files)).s0).toEqual(["kit", "s1"]);
  expect(await copies(files, "similarTo", { template: "kit" })).toEqual({});
  const folder = createEntry("mine", course(files, { template: "kit" }), { authors: [], owners: [] });
  expect(readFileSync(join(folder, "predictor.ts"), "utf8")).toBe(AGREE);
});

test("the rules can forbid the bundled parts, but not the course's own, and starting from a champion", () => {
  const files = {
    ...entry("submissions/ada", { parts: PARTS }, CHAMPION),
    ...entry("submissions/bob", { parts: ["ours"] }),
    "submissions/parts/ours/x.ts": "",
  };
  const noParts = course(files, { bundledParts: false });
  const problems = findEntries(["ada", "bob", "tage-sc-l-64k"], noParts).map(({ problem }) => problem?.code);
  expect(problems).toEqual(["forbidden-part", undefined, undefined]);
  const start = (from, competition) => () => createEntry("mine", competition, { from, authors: [], owners: [] });
  expect(start("multi-hybrid", noParts)).toThrow("bundled parts");
  const noChampions = course({}, { fromChampions: false });
  expect(start("cbp1.5", noChampions)).toThrow("forbid starting from a champion");
  expect(start(join(root, "submissions/reference/cbp1.5/predictor.ts"), noChampions)).toThrow("champion");
  expect(start("gshare", noChampions)).not.toThrow();
});
