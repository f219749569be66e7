import { expect, test, vi } from "vitest";
import { compile } from "../../../harness/typescript/compile.js";
import { parseScript } from "../../../harness/typescript/syntax.js";
import { Allowance, EXHAUSTED } from "../../../harness/typescript/warnings/allowance.js";
import { StepGraph } from "../../../harness/typescript/warnings/step-graph.js";
import { bodySource, quickAudit, quickSetUp } from "../../support/quick-audit.js";
import { bimodal, perceptron } from "./bodies.js";

const codesOf = async (body: string) => (await quickAudit(bodySource(body))).warnings.map(({ code }) => code);

test("looking for warnings changes neither the program nor its ROM", async () => {
  const { script, snapshot } = await quickSetUp(bodySource(perceptron("w.set(i, w.get(i) + step);")));
  const [warned, quiet] = [true, false].map((warn) =>
    compile(snapshot, script, parseScript(script), { observe: false, workLimit: null, warn }),
  );
  expect([warned.warnings.length, quiet.warnings.length]).toEqual([1, 0]);
  expect([warned.program.wasm, warned.rom]).toEqual([quiet.program.wasm, quiet.rom]);
});

test.each([
  ["// cbp-ignore never-equal", []],
  ["/* cbp-ignore never-equal */", []],
  ["// On purpose. cbp-ignore: never-read, never-equal", []],
  ["// cbp-ignore never-read", ["never-equal"]],
  ["// cbp-ignore never-equals", ["never-equal"]],
  ["// cbp-ignore", ["never-equal"]],
  ["\n// cbp-ignore never-equal", ["never-equal"]],
  ['console.log("cbp-ignore never-equal");', ["never-equal"]],
])("after a slip, %j leaves %j", async (comment, codes) => {
  expect(await codesOf(bimodal({ update: `t.train(i, taken === 1); ${comment}` }))).toEqual(codes);
});

test("a line gets one warning, and an entry twenty", async () => {
  const slip = "t.train(i, taken === 1); ";
  expect(await codesOf(bimodal({ update: slip.repeat(30) }))).toHaveLength(1);
  expect(await codesOf(bimodal({ update: `${slip}\n`.repeat(30) }))).toHaveLength(20);
});

test("an allowance runs out", () => {
  const allowance = new Allowance();
  allowance.renew(5);
  expect(allowance.pay([1, 2, 3])).toEqual([1, 2, 3]);
  expect(() => allowance.pay([1])).toThrow();
});

test("a check that runs out of its allowance is dropped, and the others still report", async ({ onTestFinished }) => {
  const spy = vi.spyOn(StepGraph.prototype, "sourcesOf").mockImplementation(() => {
    throw EXHAUSTED;
  });
  onTestFinished(() => spy.mockRestore());
  const body = bimodal({
    setup: 'state.register("r", { bits: 1 });',
    update: "t.set(i, t.get(i) + (taken ? 1 : -1));",
  });
  expect(await codesOf(body)).toEqual(["never-read"]);
});

test("a fault in a check costs the entry nothing", async ({ onTestFinished }) => {
  const spy = vi.spyOn(StepGraph.prototype, "influentialState").mockImplementation(() => {
    throw new TypeError("planted");
  });
  onTestFinished(() => spy.mockRestore());
  expect(await quickAudit(bodySource(bimodal({})))).toMatchObject({ ok: true, warnings: [{ code: "compiler-fault" }] });
});

test("a slip is found at the end of thousands of copies", async () => {
  const update = `let c = t.get(i); ${"c = c|0;".repeat(9000)}\nt.set(i, c + (taken ? 1 : -1));`;
  expect(await codesOf(bimodal({ update }))).toEqual(["wrapping-counter"]);
});
