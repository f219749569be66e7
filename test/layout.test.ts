import { readdirSync, readFileSync } from "node:fs";
import { join, posix } from "node:path";
import { expect, test } from "vitest";
import { root } from "./support/environment.js";

/** From the top down. A folder may import from itself and from the rows below. docs/architecture.md says why. */
const ROWS = [
  ["cli", "index.ts"],
  ["competition"],
  ["board", "analysis"],
  ["results", "cache"],
  ["simulate"],
  ["audit"],
  ["typescript"],
  ["compiler"],
  ["program"],
  ["entries", "traces", "html"],
  ["rules", "sdk", "ranking"],
  ["support"],
];

const files = readdirSync(join(root, "harness"), { recursive: true })
  .map((name) => String(name).replaceAll("\\", "/"))
  .filter((name) => name.endsWith(".ts"));
const code = new Map(
  files.map((name) => [name, readFileSync(join(root, "harness", name), "utf8").replace(/\/\*.*?\*\//gs, "")]),
);

const IMPORT = /^(?:import|export) (type )?[^;=(]*?from "([^"]+)";|\bimport\("([^"]+)"\)/gm;

function importsOf(file) {
  return [...code.get(file).matchAll(IMPORT)].map(([, typeOnly, stated, lazy]) => {
    const path = stated ?? lazy;
    const target = path.startsWith(".") ? posix.join(posix.dirname(file), path).replace(/\.js$/, ".ts") : path;
    return { target, own: path.startsWith("."), typeOnly: typeOnly !== undefined };
  });
}

const folderOf = (file) => file.split("/")[0];
const rowOf = (file) => ROWS.findIndex((row) => row.includes(folderOf(file)));

test("every folder has a row, and a line in the architecture page", () => {
  const page = readFileSync(join(root, "docs/architecture.md"), "utf8");
  expect(files.filter((file) => rowOf(file) < 0)).toEqual([]);
  expect(ROWS.flat().filter((folder) => folder !== "index.ts" && !page.includes(`\`${folder}/\``))).toEqual([]);
});

test("a folder imports only from the rows below its own", () => {
  const upward = files.flatMap((file) =>
    importsOf(file)
      .filter(({ own, target }) => own && folderOf(target) !== folderOf(file) && rowOf(target) <= rowOf(file))
      .map(({ target }) => `${file} imports ${target}`),
  );
  expect(upward).toEqual([]);
});

test("no files import each other in a circle, not even for types", () => {
  const circles = [];
  const finished = new Set();
  const visit = (file, path) => {
    if (path.includes(file)) circles.push([...path.slice(path.indexOf(file)), file].join(" > "));
    if (path.includes(file) || finished.has(file)) return;
    for (const { own, target } of importsOf(file)) if (own) visit(target, [...path, file]);
    finished.add(file);
  };
  for (const file of files) visit(file, []);
  expect(circles).toEqual([]);
});

test("the compiler, the program and the evaluator use nothing of Node's, so they can run in a browser", () => {
  const reached = new Set(files.filter((file) => /^(compiler|program|typescript\/evaluate)\//.test(file)));
  const uses = [];
  for (const file of reached) {
    for (const { own, target, typeOnly } of importsOf(file)) {
      if (own && !typeOnly) reached.add(target);
      if (target.startsWith("node:")) uses.push(`${file} imports ${target}`);
    }
    const [global] = /\b(Buffer|process)\.\w+/.exec(code.get(file)) ?? [];
    if (global) uses.push(`${file} uses ${global}`);
  }
  expect(reached).toContain("support/power.ts");
  expect(uses).toEqual([]);
});

test("no two files export one name, apart from the SDK, whose names are the entrants'", () => {
  const homes = new Map();
  for (const file of files.filter((name) => !/^(sdk|cli\/commands)\//.test(name))) {
    for (const [, name] of code
      .get(file)
      .matchAll(/^export (?:async )?(?:function\*?|const|class|interface|type) (\w+)/gm)) {
      homes.set(name, [...(homes.get(name) ?? []), file]);
    }
  }
  expect([...homes].filter(([, places]) => places.length > 1).map((home) => home.join(": "))).toEqual([]);
});
