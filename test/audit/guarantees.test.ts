import { describe, expect, test } from "vitest";
import { createMachine } from "../../harness/program/machine.js";
import { CONDITIONAL, TAKEN } from "../../harness/traces/block.js";
import { audit, auditSource, limits, NOTHING_CONCEALED, sourceOf, variedBlock } from "../support/predictors.js";

/** Setup on line 3, the body of `update` on line 4, and that of `predict` on line 5. */
const entry = (setup, update, predict = "true") =>
  `${setup}\nreturn { update(branch, taken) { ${update} },\npredict: (branch) => ${predict} };`;

async function expectRefusal(body, code, line, options = {}) {
  const { ok, findings } = await audit(body, options);
  expect(ok).toBe(false);
  expect(findings[0]).toMatchObject({ code, file: "predictor.ts", line });
  expect(findings[0].frame).toContain(`> ${line} |`);
  return findings[0].message;
}

describe("guarantee 1: what survives a branch is declared", () => {
  test.each([
    ["a captured variable", "let last = false;", "last = taken;"],
    ["a variable changed by ++", "let count = 0;", "count++;"],
    ["a variable changed by ||=", "let seen = false;", "seen ||= taken;"],
    ["an array", "const seen = [0, 0];", "seen[branch.pc & 1] = +taken;"],
    ["an array's length", "const seen = [0, 0];", "seen.length = +taken;"],
    ["an array method", "const seen = [];", "seen.push(taken);"],
    ["a borrowed array method", "const seen = [1];", "[].fill.call(seen, taken);"],
    ["a typed array", "const seen = new Uint8Array(16);", "seen[branch.pc & 15] = +taken;"],
    ["a very long typed array", "const seen = new Uint8Array(1 << 22);", "seen[branch.pc >>> 10] += +taken;"],
    ["a map", "const seen = new Map();", "seen.set(branch.pc, taken);"],
    ["a set", "const seen = new Set();", "seen.add(branch.pc);"],
    ["a weak map", "const seen = new WeakMap();", "seen.set(branch, taken);"],
    ["an object's field", "const memo = { last: false };", "memo.last = taken;"],
    ["an object used as a table", "const memo = {};", "memo[branch.pc] = taken;"],
    ["a deleted field", "const memo = { last: 1 };", "if (taken) delete memo.last;"],
    ["Object.assign", "const memo = { last: false };", "Object.assign(memo, { last: taken });"],
    ["the hooks' own object", "", "this.last = taken;"],
    ["a function's property", "function memo() {}", "memo.last = taken;"],
    ["a static field", "class Memo { static last = false; }", "Memo.last = taken;"],
    ["a prototype", "class Memo {}", "Memo.prototype.last = taken;"],
    ["a generator", "const flips = (function* () { for (;;) yield 1; })();", "flips.next();"],
    ["an iterator", "const flips = [1, 2].values();", "for (const flip of flips) break;"],
    ["a regular expression", "const pattern = /a/g;", 'pattern.test("aa");'],
    ["a regular expression's position", "const pattern = /a/g;", "pattern.lastIndex = +taken;"],
    ["a built-in", "", "Math.last = taken;"],
    ["a built-in's prototype", "", "Array.prototype.last = taken;"],
    ["the global object", "", "globalThis.last = taken;"],
    ["an undeclared global", "", "last = taken;"],
    ["an SDK handle", 'const r = state.register("r", { bits: 1 });', "r.last = taken;"],
    ["an SDK operation", 'const r = state.register("r", { bits: 1 });', "r.get.last = taken;"],
    ["array destructuring", "let last;", "[last] = [taken];"],
    ["object destructuring", "const memo = {};", "({ taken: memo.last } = { taken });"],
    ["a for…of target", "let last;", "for (last of [taken]);"],
    ["a for…in target", "const memo = {};", "for (memo.last in branch);"],
    [
      "an object chosen at run time",
      "const kept = { last: false };",
      "(branch.call ? kept : { last: true }).last = taken;",
    ],
    ["a path that no trace takes", "let last;", "if (branch.pc === 0xdeadbeef && branch.target === 1) last = taken;"],
  ])("state in %s is refused", async (_, setup, update) => {
    expect(await expectRefusal(entry(setup, update), "undeclared-state", 4)).toContain("state.");
  });

  test.each([
    ["a private field", "const memo = new (class { #last; keep(x) { this.#last = x; } })();", "memo.keep(taken);"],
    ["a setter", "let last; const memo = { set last(x) { last = x; } };", "memo.last = taken;"],
    ["a getter", "let count = 0; const memo = { get next() { return ++count; } };", "memo.next;"],
    ["valueOf", "let count = 0; const memo = { valueOf: () => ++count };", "memo + 1;"],
    ["a default parameter", "let count = 0; const next = (n = ++count) => n;", "next();"],
    ["a bound function", "const keep = function (x) { this.last = x; }.bind({});", "keep(taken);"],
  ])("a write through %s is refused where it is made", async (_, setup, update) => {
    await expectRefusal(entry(setup, update), "undeclared-state", 3);
  });

  test("every undeclared write is reported at once, by the entrant's own name", async () => {
    const { findings } = await audit(entry("let first = 0, entry = 0;", "first++; entry++;"));
    expect(findings.map(({ message }) => /"(\w+)"/.exec(message)[1])).toEqual(["first", "entry"]);
  });

  test("state cannot be declared after setup", async () => {
    await expectRefusal(entry("", 'state.register("late", { bits: 1 });'), "late-declaration", 4);
    await expectRefusal(entry('const { table } = state.scope("s");', 'table("late", {});'), "late-declaration", 4);
  });

  test("state cannot be trained during setup", async () => {
    await expectRefusal(entry('state.register("r", { bits: 1 }).set(1);', ""), "state-in-setup", 3);
  });

  test.each([
    "{ entries: -1, bits: 2 }",
    "{ entries: 1.5, bits: 2 }",
    "{ entries: 2 ** 53, bits: 2 }",
    "{ entries: NaN, bits: 2 }",
    '{ entries: "4", bits: 2 }',
    "{ entries: { valueOf: () => 4 }, bits: 2 }",
    "{ entries: 4, bits: 0 }",
    "{ entries: 4, bits: 1.5 }",
    "{ entries: 4, bits: 33 }",
    "{ entries: 4, bits: 2, initial: 4 }",
    "{ entries: 4, bits: 2, initial: [0, 4] }",
    "{ entries: 4, bits: 2, intial: 1 }",
  ])("the sizes %s are refused", async (sizes) => {
    await expectRefusal(entry(`state.table("t", ${sizes});`, ""), "bad-declaration", 3);
  });

  test("state past the memory limit is refused, and still counted", async () => {
    const { findings, bits } = await audit(entry('state.table("t", { entries: 2 ** 30, bits: 32 });', ""));
    expect([findings[0].code, bits]).toEqual(["memory-limit", 2 ** 35]);
  });

  test("the limit itself passes, and one bit more does not", async () => {
    const sized = (entries) =>
      entry(`state.table("big", { entries: ${entries}, bits: 1 }); state.scratchTable(99);`, "");
    expect(await audit(sized(33792), { limit: 33792 })).toMatchObject({ ok: true, bits: 33792 });
    const message = await expectRefusal(sized(33793), "over-budget", 3, { limit: 33792 });
    expect(message).toMatch(/33,793 bits, 1 over.*big \(33,793 bits\)/);
  });

  test("a constant table too long to count is refused on any track", async () => {
    await expectRefusal(
      entry("const rom = new Uint8Array(1 << 20);", "", "rom[branch.pc >>> 12] > 0"),
      "constants-too-large",
      5,
    );
  });

  test("a value keeps only its declared bits, whatever the width", async () => {
    const widths = Array.from({ length: 32 }, (_, i) => i + 1);
    const setup = `const all = ${JSON.stringify(widths)}.map((bits) => state.register("r", { bits }));`;
    for (const update of [
      "for (const r of all) r.set(-1);",
      "all[branch.pc & 31].set(-1); all[branch.target & 31].set(-1);",
    ]) {
      const machine = createMachine((await audit(entry(setup, update))).program);
      machine.run(variedBlock(2000), NOTHING_CONCEALED);
      expect(machine.contents().map(({ values }) => values[0])).toEqual(widths.map((bits) => 2 ** bits - 1));
    }
  });

  test.each([
    ["a scratch value", "const s = state.scratch(false);", "s.set(true);", "s.get()"],
    [
      "scratch chosen at run time",
      "const s = [0, 0].map(state.scratch);",
      "s[branch.pc & 1].set(1);",
      "s[branch.pc & 1].get() > 0",
    ],
    ["a scratch table", "const s = state.scratchTable(5);", "s.set(4, 1);", "s.get(4) > 0"],
    ["a long scratch table", "const s = state.scratchTable(999);", "s.set(998, 1);", "s.get(998) > 0"],
    ["the branch object", "", "branch.pc = 1;", "branch.pc === 1"],
  ])("%s carries nothing to the next branch", async (_, setup, update, predict) => {
    const block = { records: Uint32Array.of(4, 8, 12, CONDITIONAL), ids: new Uint16Array(10) };
    expect(createMachine((await audit(entry(setup, update, predict))).program).run(block, NOTHING_CONCEALED)).toBe(0);
  });

  test("a variable that a jump left unset cannot be read", async () => {
    const update = "switch (branch.pc & 1) { case 0: let kept = branch.target; case 1: r.set(kept); }";
    await expectRefusal(entry('const r = state.register("r", { bits: 1 });', update), "undefined-name", 4);
  });
});

describe("guarantee 2: predict cannot see the outcome", () => {
  const everything = "Object.values(branch).reduce((hash, field) => Math.imul(hash ^ field, 0x9e3779b1) >>> 7, 1)";

  test("changing an outcome, and what would reveal it, changes no prediction up to that branch", async () => {
    const body = `const history = state.register("history", { bits: 32 }); const note = state.scratch(0);
      return { predict: (branch, ...more) => ((${everything} ^ history.get() ^ note.get()) & 1) === 1 || more.length > 0,
        update(branch, taken) { note.set(1); history.set(history.get() * 3 + taken + branch.target); } };`;
    const { program } = await auditSource(sourceOf(body), { limits, limit: null, observe: "touches" });
    const predict = (block) => {
      const predictions = new Uint8Array(block.ids.length);
      createMachine(program).run(block, { target: true, fallthrough: true }, predictions);
      return predictions;
    };
    const original = predict(variedBlock(60));
    expect(new Set(original).size).toBe(2);
    for (let changed = 0; changed < 60; changed++) {
      const block = variedBlock(60);
      for (let at = changed * 4; at < block.records.length; at += 4) {
        block.records.set(
          [~block.records[at + 1], block.records[at + 2] * 7 + 5, block.records[at + 3] ^ TAKEN],
          at + 1,
        );
      }
      expect(predict(block).subarray(0, changed + 1)).toEqual(original.subarray(0, changed + 1));
    }
  });

  test.each(["-1", "4", "0.5", "NaN", "2 ** 32", "-(2 ** 22)"])(
    "the index %s cannot read beyond a table",
    async (offset) => {
      const body = entry(
        'const t = state.table("tags", { entries: 4, bits: 8 });',
        "",
        `t.get(branch.pc + ${offset}) > 0`,
      );
      const block = { records: Uint32Array.of(0, 0, 0, CONDITIONAL), ids: new Uint16Array(1) };
      const machine = createMachine((await audit(body)).program);
      const message = expect.stringContaining(`Index ${new Function(`return ${offset}`)()} is out of range for "tags"`);
      expect(() => machine.run(block, NOTHING_CONCEALED)).toThrow(
        expect.objectContaining({ finding: expect.objectContaining({ code: "index-out-of-range", line: 5, message }) }),
      );
    },
  );
});

test("an array's length cannot talk the compiler out of an index check", async () => {
  const predict =
    "{ const n = (branch.pc & 15) - 12, a = []; a.length = n; return n - 1 in a ? t.get(n) > 0 : false; }";
  const { program } = await audit(entry('const t = state.table("t", { entries: 16, bits: 8 });', "", predict));
  expect(() => createMachine(program).run(variedBlock(50), NOTHING_CONCEALED)).toThrow("may shorten an array");
});

describe("guarantee 3: submitted code runs only in the sandbox", () => {
  test("setup finds no way out: no process, no module loader, no I/O", async () => {
    const names = ["process", "fetch", "std", "os", "WebAssembly", "setTimeout", "Buffer"];
    const setup = `state.register(${JSON.stringify(names)}.filter((name) => name in globalThis).join() || "none", { bits: 1 });`;
    expect((await audit(entry(setup, ""))).structures[0].name).toBe("none");
  });

  test("no text of the entry reaches the program", async () => {
    const setup = 'const telltale = state.register("telltale", { bits: 1 }); const o = { telltale: "telltale" };';
    const { program } = await audit(entry(setup, 'telltale.set(o.telltale === "telltale" && taken);'));
    expect(Buffer.from(program.wasm).includes("telltale")).toBe(false);
    expect(WebAssembly.Module.imports(new WebAssembly.Module(program.wasm)).map(({ name }) => name)).toEqual([
      "fault",
      "memory",
    ]);
  });

  test.each([
    ["eval in setup", 'eval("1");', "", 3],
    ["indirect eval", '(0, eval)("1");', "", 3],
    ["Function", 'new Function("return 1");', "", 3],
    ["a function's constructor", '(() => {}).constructor("return 1");', "", 3],
    ["a generator's constructor", '(function* () {}).constructor("return 1");', "", 3],
    ["eval in a hook", "", 'eval("1");', 4],
  ])("%s is refused", async (_, setup, update, line) => {
    await expectRefusal(entry(setup, update), "dynamic-code", line);
  });

  test.each([
    'import "node:fs";',
    'import "zod";',
    'import "../other/predictor.ts";',
    'import "./a/../../other.ts";',
    'import "/etc/hostname";',
    'import "cbp-harness";',
    'import "cbp-harness/sdk/../index.js";',
    'import "data:text/javascript,1";',
    'require("node:fs");',
    'import("node:" + Math.max(1));',
  ])("%s is refused", async (line) => {
    const files = { "predictor.ts": `${line}\nexport default () => ({ predict: () => true, update() {} });` };
    await expectRefusal("", "forbidden-import", 1, { files });
  });
});

describe("guarantee 4: every run gives the same count", () => {
  test.each([
    ["Date.now();", "", 3],
    ["new Date();", "", 3],
    ["Math.random();", "", 3],
    ["performance.now();", "", 3],
    ["", "Date.now();", 4],
    ["", "new Date();", 4],
    ["", "Math.random();", 4],
    ["const { random } = Math;", "random();", 4],
    ["", "performance.now();", 4],
  ])("the clock and Math.random are refused: setup %j, hook %j", async (setup, update, line) => {
    await expectRefusal(entry(setup, update), "nondeterministic", line);
  });

  test("an entry compiles to the same bytes each time, and block sizes do not matter", async () => {
    const body = entry('const h = state.register("h", { bits: 9 });', "h.set(h.get() * 5 + taken);", "h.get() > 200");
    const [first, second] = await Promise.all([audit(body), audit(body)]);
    expect(first.program.wasm).toEqual(second.program.wasm);
    const { records, ids } = variedBlock(500);
    const piecewise = createMachine(first.program);
    const counts = [0, 1, 1, 77, 500].map((end, i, ends) =>
      piecewise.run({ records, ids: ids.slice(ends[i - 1], end) }, NOTHING_CONCEALED),
    );
    expect(counts.reduce((a, b) => a + b)).toBe(createMachine(second.program).run({ records, ids }, NOTHING_CONCEALED));
  });
});

describe("guarantee 5: a broken entry fails with its place and its cause", () => {
  test("setup that loops is stopped, naming the loop", async () => {
    await expectRefusal(entry("for (;;) {}", ""), "setup-timeout", 3, { setupSeconds: 0.5 });
    const { findings } = await audit(entry("for (;;) try { for (;;); } catch {}", ""), { setupSeconds: 0.5 });
    expect(findings[0].code).toBe("setup-timeout");
  });

  test("setup that loops inside a built-in is stopped", async () => {
    await expectRefusal(entry("for (;;) new Array(4e9).indexOf(1);", ""), "setup-timeout", 2, { setupSeconds: 0.3 });
  });

  test.each([
    "const all = []; for (;;) all.push(new Uint8Array(1 << 20));",
    "const all = []; for (;;) all.push({ a: [all.length] });",
    'let text = "x"; for (;;) text = (text + text).toUpperCase();',
  ])("setup that eats memory is stopped: %s", async (setup) => {
    const { findings } = await audit(entry(setup, ""), { setupMegabytes: 16, setupSeconds: 30 });
    expect(findings[0].code).toBe("setup-memory");
  });

  test("setup that throws, or recurses without end, names the line", async () => {
    expect(await expectRefusal(entry('throw new Error("no sizes");', ""), "setup-failed", 3)).toContain("no sizes");
    expect((await audit(entry("(function f() { f(); })();", ""))).findings[0].message).toContain("stack overflow");
  });

  test("a syntax error names the file that holds it", async () => {
    const files = { "predictor.ts": 'export { default } from "./parts/a.js";', "parts/a.ts": "\nexport default (;" };
    expect((await audit("", { files })).findings[0]).toMatchObject({ code: "syntax", file: "parts/a.ts", line: 2 });
  });

  test("missing hooks are named", async () => {
    expect(await expectRefusal("return { predict: () => true };", "no-predictor", 2)).toContain("`update`");
    await expectRefusal("return { predict() {}, update() {} };", "bad-call", 3);
  });

  test("a hook that can never return is refused by the audit", async () => {
    await expectRefusal(entry("", "while (true) {}"), "endless-loop", 4);
  });

  test("a hook that does not return on some branch is stopped, naming the loop that does not end", async () => {
    const body = `const r = state.register("r", { bits: 8 }); return { predict: () => true, update({ pc }) {
      while (pc > 0)
        for (let i = 0; i < pc; i++) r.set(pc > 999 ? Math.sin(i) : i);
    } };`;
    const machine = createMachine((await audit(body)).program);
    const block = { records: Uint32Array.of(500, 0, 0, CONDITIONAL), ids: new Uint16Array(1) };
    expect(() => machine.run(block, NOTHING_CONCEALED)).toThrow(
      expect.objectContaining({ finding: expect.objectContaining({ code: "endless-loop", line: 4 }) }),
    );
  });
});
