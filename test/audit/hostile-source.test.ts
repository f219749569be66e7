import { expect, test } from "vitest";
import { compileInThread } from "../../harness/audit/threads.js";
import { audit, limits, setUp, sourceOf } from "../support/predictors.js";

const hooks = (predict) => `return { predict: ({ pc }) => { ${predict} }, update() {} };`;
const doubling = Array.from({ length: 60 }, (_, i) => `const f${i + 1} = (x) => f${i}(x) + f${i}(x + 1);`).join("\n");
const nestedLoops = (depth, bound) =>
  Array.from({ length: depth }, (_, i) => `for (let i${i} = 0; i${i} < ${bound}; i${i}++)`).join(" ");

test.each([
  ["deeply nested operators", hooks(`return ${"~".repeat(20000)}pc > 0;`), "too-complex"],
  ["deeply nested arrays", hooks(`return ${"[".repeat(2000)}pc${"]".repeat(2000)};`), "too-complex"],
  ["a long chain of operators", hooks(`return ${"pc^".repeat(5000)}pc;`), "too-complex"],
  [
    "deep source inside deep recursion",
    `const f = (x) => ${"~".repeat(380)}f(x);${hooks("return f(pc) > 0;")}`,
    "unbounded-recursion",
  ],
  ["deeply nested blocks", hooks(`${"if (pc) {".repeat(5000)}${"}".repeat(5000)} return true;`), "too-complex"],
  [
    "inlining that doubles at each level",
    `const f0 = (x) => x;\n${doubling}\n${hooks("return f60(pc) > 0;")}`,
    "too-complex",
  ],
  [
    "constant work that doubles at each level",
    `const f0 = (x) => x;\n${doubling}\n${hooks("return f60(1) > 0;")}`,
    "too-complex",
  ],
  [
    "recursion without end",
    `const f = (x) => (x > 0 ? f(x - 1) : 0);${hooks("return f(pc) > 0;")}`,
    "unbounded-recursion",
  ],
  ["forty nested loops", hooks(`let n = 0; ${nestedLoops(40, "pc")} n++; return n > 0;`), "too-complex"],
  ["a string that doubles", hooks(`let s = "ab"; ${"s += s;".repeat(40)} return s === "";`), "too-complex"],
  ["an array of a billion elements", hooks("return new Array(1e9).length > pc;"), "unsupported"],
  [
    "an array that grows for a million trips",
    hooks("const a = []; for (let i = 0; i < 1e6; i++) a.push(i); return a[pc] > 0;"),
    "unsupported",
  ],
  [
    "a million declarations",
    `for (let i = 0; i < 1e6; i++) state.scratch(0);${hooks("return true;")}`,
    "too-many-declarations",
  ],
  [
    "megabytes of scratch",
    `for (let i = 0; i < 99; i++) state.scratchTable(65536);${hooks("return true;")}`,
    "memory-limit",
  ],
  [
    "millions of constants",
    `const a = Array.from({ length: 40 }, () => new Int8Array(60000));${hooks("return a[0][pc] > 0;")}`,
    "constants-too-large",
  ],
  [
    "array writes that double at each level",
    `const f = (a, d) => { if (d) { f(a, d - 1); f(a, d - 1); } else a.length = 4096; };${hooks("f([], 20); return true;")}`,
    "too-complex",
  ],
  ["too much source", `/*${"x".repeat(100_000)}*/${hooks("return true;")}`, "source-too-large"],
])("%s meets a stated limit", async (_, body, code) => {
  const { findings } = await audit(body, { setupSeconds: 30 });
  expect(findings.map((finding) => finding.code)).toEqual([code]);
});

test("constant loops that multiply out to billions of trips stay loops", async () => {
  const { program } = await audit(hooks(`let n = 0; ${nestedLoops(4, 200)} n ^= pc + i3; return n > 0;`));
  expect(program.wasm.length).toBeLessThan(100_000);
});

test("a compilation that outlasts the backstop is ended, and the next entry is still audited", async () => {
  const source = sourceOf(`const f0 = (x) => x;\n${doubling}\n${hooks("return f60(1) > 0;")}`);
  const { script, snapshot } = await setUp(source);
  const request = {
    source,
    code: script.code,
    sourceMap: script.sourceMap,
    snapshot,
    settings: { limits, limit: null, workLimit: null },
  };
  expect(await compileInThread(request, 0.001)).toBeUndefined();
  expect((await audit(hooks("return pc > 0;"))).ok).toBe(true);
});

test("an enum whose strings double is refused before the bundler works them out", async () => {
  const members = Array.from({ length: 40 }, (_, i) => `a${i + 1} = a${i} + a${i}`);
  const { findings } = await audit(`enum Text { a0 = "}", ${members} }\n${hooks("return pc > 0;")}`);
  expect(findings).toMatchObject([{ code: "too-complex", line: 3 }]);
});

test("an index from a long table is verified once, not for each of its values", async () => {
  const setup = `const order = Array.from({ length: 65536 }, (_, i) => (i * 7) & 255), table = state.table("t", { entries: 1024, bits: 8 });`;
  const reads = Array.from({ length: 700 }, (_, i) => `sum += table.get(at + ${i});`).join(" ");
  expect(
    (await audit(`${setup}\n${hooks(`const at = order[pc & 65535] | 0; let sum = 0; ${reads} return sum > 0;`)}`)).ok,
  ).toBe(true);
});
