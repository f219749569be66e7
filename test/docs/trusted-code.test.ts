import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { root } from "../support/environment.js";

const rows = [...readFileSync(join(root, "SECURITY.md"), "utf8").matchAll(/^\| (`.*?) +\|.*\| +([\d,]+) \|$/gm)];
const filesAt = (path) =>
  path.endsWith("/") ? readdirSync(join(root, "harness", path)).map((name) => path + name) : [path];
const textOf = (file) => readFileSync(join(root, "harness", file), "utf8");

test("SECURITY.md gives the size of the trusted code, to within a tenth", () => {
  expect(rows).toHaveLength(4);
  for (const [, paths, stated] of rows) {
    const files = [...paths.matchAll(/`(.*?)`/g)].flatMap(([, path]) => filesAt(path));
    const lines = files.reduce((sum, file) => sum + textOf(file).split("\n").length - 1, 0);
    expect(Math.abs(Number(stated.replace(",", "")) / lines - 1), `${paths} has ${lines} lines`).toBeLessThan(0.1);
  }
});

test("the verifier and the assembler share no code with the optimiser or the emitter", () => {
  const files = ["compiler/verify/", "compiler/assemble/"].flatMap(filesAt);
  expect(files.filter((file) => /from "\.\.\/(optimise|emit|ir|guard|work)\b/.test(textOf(file)))).toEqual([]);
});
