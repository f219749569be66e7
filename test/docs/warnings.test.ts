import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { createMachine } from "../../harness/program/machine.js";
import { scoreWarnings } from "../../harness/simulate/score-warnings.js";
import { root } from "../support/environment.js";
import { NOTHING_CONCEALED } from "../support/predictors.js";
import { bodySource, fileSource, quickAudit } from "../support/quick-audit.js";
import { blockOf } from "../support/traces.js";

const read = (path: string) => readFileSync(join(root, path), "utf8").replaceAll("\r\n", "\n");
const codeIn = (text: string) => [...text.matchAll(/^```ts\n(.*?)\n```$/gms)].map(([, code]) => code);

const page = read("docs/warnings.md");
const [silenced, base] = codeIn(page);
// A pull request's warning has no example in code.
const examples = page
  .split("## From a pull request")[0]
  .split(/^### /m)
  .slice(1)
  .map((section) => {
    const [, broken, fixed] = /^- (.*)\n\+ (.*)$/m.exec(section);
    const [, key, value] = /`--param (\w+)=(\d+)`/.exec(section) ?? [];
    return { code: section.split("`")[1], broken, fixed, params: key ? { [key]: Number(value) } : {} };
  });

const LOOP = blockOf(Array.from({ length: 400 }, (_, i) => ({ pc: 64, taken: i % 4 > 0 })));

/** The warnings of the page's predictor, with `line` in place of the one that defines what `fixed` does. */
async function codesWith(line: string, { fixed, params }) {
  const [start] = /^(const )?\w+/.exec(fixed);
  const source = fileSource(
    base.replace(new RegExp(`^ +${start}\\b.*`, "m"), () => line),
    { params },
  );
  const { findings, warnings, program } = await quickAudit(source, { allowStrays: true });
  expect(findings).toEqual([]);
  const mispredictions = createMachine(program).run(LOOP, NOTHING_CONCEALED);
  const fromRun = scoreWarnings({ source }, [{ conditional: 400, mispredictions }], [300]);
  return [...warnings, ...fromRun].map(({ code }) => code);
}

test.each(examples)("the example of $code gets that warning first, and its fix gets none", async (example) => {
  expect((await codesWith(example.broken, example))[0]).toBe(example.code);
  expect(await codesWith(example.fixed, example)).toEqual([]);
});

test("the page's comment silences its warning", async () => {
  const warningsWith = async (line: string) =>
    (await quickAudit(bodySource(`${line}\nreturn { predict: () => true, update() {} };`))).warnings;
  expect(await warningsWith(silenced)).toEqual([]);
  expect(await warningsWith(silenced.split("//")[0])).toMatchObject([{ code: "never-read" }]);
});

const pages = ["README.md", ...readdirSync(join(root, "docs")).map((name) => `docs/${name}`)];
const predictors = [
  ...pages
    .filter((path) => path.endsWith(".md"))
    .flatMap((path) => codeIn(read(path)).map((code) => [path, code]))
    .filter(([, code]) => code.includes("export default definePredictor")),
  ...["templates/entry", "test/typescript/styles"].flatMap((folder) =>
    readdirSync(join(root, folder))
      .filter((name) => name.endsWith(".ts"))
      .map((name) => [`${folder}/${name}`, read(`${folder}/${name}`)]),
  ),
];

test.each(predictors)("a predictor in %s gets no warning", async (_, code) => {
  const imports = code.includes("import ") ? "" : 'import { definePredictor } from "cbp-harness/sdk";\n';
  expect(await quickAudit(fileSource(imports + code))).toMatchObject({ findings: [], warnings: [] });
});
