// biome-ignore-all lint/suspicious/noTemplateCurlyInString: the strings are source code.
import { expect, test } from "vitest";
import { createMachine } from "../../harness/program/machine.js";
import { audit, expectSameAsPlainJavaScript, NOTHING_CONCEALED, sourceOf, variedBlock } from "../support/predictors.js";

/** An entry that keeps a digest of what `body` returns for each branch. Setup is on line 3, and `body` on line 4. */
const computing = (body, setup = "") => `${setup}
  const compute = (pc, branch) => { ${body} };
  const digest = state.register("digest", { bits: 32 });
  return { predict: () => digest.get() > 2 ** 31, update(branch) { digest.set(Math.imul(digest.get(), 31) + compute(branch.pc, branch) * 64); } };`;

test.each([
  [
    "recursion of constant depth",
    "return fold(pc, 4);",
    "function fold(x, n) { return n === 0 ? 0 : (x & 255) ^ fold(x >>> 8, n - 1); }",
  ],
  ["hoisting", "return twice(pc); function twice(x) { var y = x; { var y = y * 2; } return y; }"],
  ["a named function expression", "return (function sum(n) { return n ? (pc >> n) + sum(n - 1) : 0; })(3);"],
  [
    "strings as constants",
    'const mode = pc & 1 ? "up" : "down"; switch (mode) { case "up": return steps[mode]; default: return typeof pc === "number" ? steps[mode] : 0; }',
    "const steps = { up: 1, down: -1 };",
  ],
  [
    "enums, also read backwards",
    "return Kind[pc & 1] === Kind[Kind.B] ? Kind.B : Kind.C;",
    "enum Kind { A, B, C = 9 }",
  ],
  [
    "an object as a table",
    "return sizes[pc & 7] ?? ((pc & 7) in sizes ? 1 : 2);",
    "const sizes = { 1: 10, 4: 40, 5: undefined };",
  ],
  [
    "entries that an earlier trip changed",
    "const a = [pc & 7, 1, 2]; for (const [i, x] of a.entries()) if (i < 2) a[i + 1] += x; return a[2];",
  ],
  [
    "an array filled from a run-time start to a constant end",
    "const a = []; for (let i = (pc & 3) + 1; i < 6; i++) a.push(i); return a[pc % a.length];",
  ],
  [
    "an array shortened at run time",
    "const a = [1, 2, 3]; a.length = pc & 3; a.push(7); return a[a.length - 1] + a.length;",
  ],
  [
    "the keys of chosen and of growing objects",
    "const o = {}; o.a = pc & 3; return Object.values({ ...rows[pc % 2], ...o }).reduce((p, q) => p * 5 + q);",
    "const rows = [{ x: 1 }, { x: 2 }];",
  ],
  [
    "super on two paths",
    "return new B(pc).sum();",
    "class A { constructor(n) { this.n = n; } } class B extends A { m = this.n + 1; constructor(p) { if (p & 1) super(p & 7); else super(9); } sum() { return this.n + this.m; } }",
  ],
  [
    "rarer built-ins",
    "return +isNaN(Number(undefined)) + Math.hypot(pc & 255, pc >>> 24, 3) + [pc & 7, undefined, 1].sort((a, b) => a - b)[1];",
  ],
  ["a boolean as a key", "return sizes[pc > 9];", "const sizes = { true: 3, false: 5 };"],
  [
    "maps and sets",
    "let n = known.size; for (const [k, v] of sizes) n += k * v; for (const k of known) n += k; return n + (sizes.get(pc & 3) ?? 0) + +known.has(pc);",
    "const sizes = new Map([[1, 5], [2, 7]]), known = new Set([0, 31]);",
  ],
  [
    "spread and rest",
    "const { pc: p, ...rest } = { ...branch, extra: 2 }; const [x, ...more] = [p & 7, rest.extra, 3]; return Math.max(x, ...more) + Object.keys(rest).length;",
  ],
  [
    "for…in and entries",
    "let n = 0; for (const key in sizes) n += sizes[key] & pc; for (const [i, v] of Object.values(sizes).entries()) n += i * v; return n;",
    "const sizes = { a: 3, b: 12 };",
  ],
  [
    "arrays filled in a hook",
    "const hits = []; for (let i = 0; i < 6; i++) if ((pc >> i) & 1) hits.push(i); let n = hits.length; for (const hit of hits) n = n * 3 + hit; return n + (hits.at(-1) ?? 9) + (hits.pop() ?? 7) + hits.length;",
  ],
  [
    "an array filled over many trips",
    "const all = []; for (let i = 0; i < 600; i++) all[i] = pc ^ i; return all[pc & 255];",
  ],
  [
    "sorting",
    "return [pc & 7, 3, (pc >> 3) & 7].sort((a, b) => b - a).reduceRight((n, x) => n * 8 + x) + Int8Array.of(pc, 9, 10).sort()[0];",
  ],
  [
    "slices and friends",
    "const a = [1, pc & 3, 5].concat([pc & 8], 2).slice(1, -1).reverse(); a.unshift(4); return a.shift() + a.indexOf(0) * 3 + a.lastIndexOf(5) + +a.includes(8) + a.flatMap((x) => [x, x]).length + (a.findLast((x) => x < 3) ?? 0);",
  ],
  [
    "typed arrays made in a hook",
    "const a = new Int8Array(4), b = new Float32Array([0.1, pc]), c = new Uint8ClampedArray(1); a[pc & 7] = pc; a[0]++; c[0] = (pc & 1023) / 2 - 9; return a[0] + a[pc & 3] + b[1] + c[0] + Array.from({ length: 3 }, (_, i) => i * pc)[2];",
  ],
  [
    "closures that keep their trip's counter",
    "const fs = []; for (let i = 0; i < 3; i++) fs.push(() => i * pc); return fs[pc % 3]();",
  ],
  [
    "call, apply and bind",
    "return add.call({ n: 1 }, pc) + add.apply({ n: 2 }, [pc]) + add.bind({ n: 3 })(pc) + bound(pc);",
    "function add(x) { return this.n + (x & 3); } const bound = add.bind({ n: 4 });",
  ],
  [
    "private methods, accessors and statics",
    "return meter.read(pc) + new Meter(pc & 3).read(1);",
    "class Meter { static #base = 2; #n; constructor(n) { this.#n = n; } get #twice() { return this.#n * 2; } #add(x) { return (x & 7) + Meter.#base; } read = (x) => this.#add(x) + this.#twice + +(#n in this); } const meter = new Meter(5);",
  ],
  [
    "private fields of one name in a class and its parent",
    "return (pc & 1 ? b : new B()).both() + b.arrow();",
    "class A { #x = 1; a() { return this.#x; } } class B extends A { #x = 20; both() { return this.a() + this.#x; } arrow = () => super.a(); } const b = new B();",
  ],
  [
    "parameter properties and setters",
    "const p = new Point(pc & 7); p.double = 6; return p.x + p.y;",
    "class Point { constructor(public x: number, readonly y = 2) {} set double(n) { this.x += n / 2; } }",
  ],
  [
    "an old-style constructor",
    "return new Pair(pc).low();",
    "function Pair(x) { this.x = x; } Pair.prototype.low = function () { return this.x & 15; };",
  ],
  [
    "valueOf and getters in literals",
    "return weight * 2 + { get low() { return pc & 3; } }.low;",
    "const weight = { valueOf: () => 21 };",
  ],
  [
    "optional calls and null",
    "let best = null; for (const bank of banks) if (pc & bank.bit) best = bank; return best?.score?.(pc) ?? (best == null ? -1 : best.bit);",
    "const banks = [{ bit: 1, score: (x) => x & 7 }, { bit: 2 }];",
  ],
  [
    "a linked structure",
    "let n = 0; for (let at = list; at && pc & at.bit; at = at.next) n += at.bit; return n;",
    "const list = { bit: 1, next: { bit: 2, next: { bit: 4, next: null } } };",
  ],
  [
    "a loop over hundreds of components",
    "let n = 0; for (const part of parts) n += part(pc); return n;",
    'const parts = Array.from({ length: 600 }, (_, i) => { const t = state.table("t", { entries: 3 + i, bits: 1 + (i % 20) }); return (pc) => { t.set(pc % t.entries, t.get(i) + pc); return t.get(i >> 1); }; });',
  ],
  [
    "a best object carried through a long loop",
    "let best = [0, 0]; for (let i = 0; i < (pc & 511); i++) if ((pc ^ (i * 7)) % 13 > best[0]) best = [(pc ^ (i * 7)) % 13, i]; return best[1];",
  ],
  [
    "a constant that setup changed on a built-in",
    "return Math.half(pc) + Math.PI + Number.EPSILON;",
    "Math.half ??= (x) => x / 2;",
  ],
  [
    "logging, whose arguments still run",
    "let n = pc & 3; if (pc === 0.5) console.log(`pc ${pc.toString(16).padStart(8)}`, 'n' + n++, JSON.stringify(branch), [n].join()); return n;",
  ],
  [
    "operations taken off their handle",
    "set(pc & 3, get(0) + pc); return get(1);",
    'const { get, set } = state.table("t", { entries: 4, bits: 7, signed: true });',
  ],
])("%s compiles, with JavaScript's meaning", async (_, body, setup) => {
  const { state } = await expectSameAsPlainJavaScript(sourceOf(computing(body, setup)));
  expect(state.digest).not.toBe("0");
});

test.each([
  ["return (`${pc}`).length;", "strings", "bits of a number"],
  ["return Number(BigInt(pc) << 3n);", "BigInt", "Math.imul"],
  ["const a = []; for (let i = 0; i < pc; i++) a.push(i); return a.length;", "grows", "state.scratchTable"],
  ["return new Set([pc]).size;", "Set", "small array"],
  ["try { return pc; } catch { return 0; }", "catch", "`if`"],
  ["return (async () => pc)();", "async", "ordinary function"],
  ["return digest + 1;", "as a number", ".get()"],
  ["return digest[0 | pc];", "[index]", ".get(index)"],
  ["return digest.train(0, true);", 'no "train"', "state.counters"],
  ["return [pc].sum();", 'no method "sum"', "Check its name"],
  ["return branch.taken;", 'no "taken"', "second argument"],
  ["return digest.set();", "missing", "set(value)"],
  ["return pcc;", '"pcc" is not defined', "Declare"],
  ["return {}.nothing.more;", '"more" of undefined', "Check"],
])("%s is refused with its line, cause and fix", async (body, cause, fix) => {
  const [finding] = (await audit(computing(body))).findings;
  expect(finding).toMatchObject({ file: "predictor.ts", line: 4, frame: expect.stringContaining("^") });
  expect(finding.message).toContain(cause);
  expect(finding.message).toContain(fix);
});

test.each([
  ['if (pc === 255) throw new RangeError("too far"); return 0;', "", "too far"],
  ["return banks[pc & 3].size;", "const banks = [{ size: 1 }, { size: 2 }];", '"size" of undefined'],
  [
    "return tables[pc & 1].get(3);",
    'const tables = [4, 3].map((entries) => state.table("of " + entries, { entries, bits: 1 }));',
    'Index 3 is out of range for "of 3"',
  ],
])("%s ends the run on the branch that gets there", async (body, setup, cause) => {
  const machine = createMachine((await audit(computing(body, setup))).program);
  const finding = expect.objectContaining({ line: 4, message: expect.stringContaining(cause) });
  expect(() => machine.run(variedBlock(300), NOTHING_CONCEALED)).toThrow(expect.objectContaining({ finding }));
});
