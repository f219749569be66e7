import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { root } from "../support/environment.js";
import { compilerFor } from "../support/passes.js";
import { expectSameAsPlainJavaScript, sourceOf } from "../support/predictors.js";

const page = readFileSync(join(root, "docs/compiler.md"), "utf8").replaceAll("\r\n", "\n");
const block = (language) => new RegExp(`\`\`\`${language}\n(.*?)\n\`\`\``, "s").exec(page)[1];
const files = new Map([["predictor.ts", `import { definePredictor } from "cbp-harness/sdk";\n${block("ts")}`]]);
const gshare = await compilerFor({ main: "predictor.ts", params: {}, files });
const lines = (text, pattern) => text.split("\n").filter((line) => pattern.test(line)).length;

test("the manual shows what the compiler makes of its example", () => {
  expect(gshare.textAfter("all").replace(/ {2,}\/\//g, " //")).toBe(block("ir").replace(/ {2,}\/\//g, " //"));
});

test.each([
  ["dead-code", "drops inputs that nothing reads", "none", /input target/, 2, 0],
  ["share", "checks an index once", "dead-code", /check/, 2, 1],
  ["analyse", "finds the range of a counter", "share", /load counters.* -2\.\.1$/, 0, 2],
  ["straighten", "drops a check that cannot fail", "scratch", /check/, 1, 0],
  ["straighten", "turns a small if into a select", "scratch", /select/, 0, 1],
])("%s %s", (pass, _, earlier, pattern, before, after) => {
  expect([earlier, pass].map((name) => lines(gshare.textAfter(name), pattern))).toEqual([before, after]);
});

test("scratch gives a load the range of what was stored", async () => {
  const { textAfter } = await compilerFor(`const notes = state.scratchTable(2);
    return { predict({ pc }) { notes.set(pc & 1, pc & 7); return notes.get(0) > 3; }, update() {} };`);
  expect(textAfter("analyse")).toMatch(/load scratch\[0\] +\/\/ -2147483648\.\.2147483647/);
  expect(textAfter("scratch")).toMatch(/load scratch\[0\] +\/\/ 0\.\.7/);
});

// A value that was shared with an earlier one, and then compiled for one arm of an `if`, is right in that arm alone.
test.each([
  [
    "a row of conditional writes gives the count of plain JavaScript",
    `const row = state.table("row", { entries: 8, bits: 5 }), turn = state.register("turn", { bits: 3 });
    return {
      predict: ({ pc }) => row.get(pc & 7) > turn.get(),
      update({ pc }) {
        const now = turn.get(), later = now + 2;
        for (let lane = 0; lane < 8; lane++) row.set(lane, now === lane ? now + 2 : later & 0);
        turn.set(pc >> 1);
      },
    };`,
  ],
  [
    "a row of narrow cells keeps no more than its declared bits",
    `const row = state.table("row", { entries: 8, bits: 2, signed: true }), sink = state.register("sink", { bits: 6 });
    const [key, data] = [1, 45].map((initial) => state.register("r" + initial, { bits: 6, initial }));
    return {
      predict: ({ pc }) => key.get() + data.get() < 200 && row.get(1 + (pc & 3)) > 1,
      update({ pc }) {
        const k = key.get(), d = data.get(), both = k & d;
        for (let lane = 0; lane < 8; lane++) row.set(lane, k === (lane === 0 ? 63 : 1) ? k & d & (lane === 0 ? 1 : 63) : -1);
        sink.set(both);
        data.set(32 + (pc & 15));
      },
    };`,
  ],
])("%s", async (_, body) => {
  await expectSameAsPlainJavaScript(sourceOf(body));
});
