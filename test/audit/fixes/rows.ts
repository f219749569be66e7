// For each message that offers code: an entry that gets it, and the same entry after doing what it says.
// `«before→after»` marks each difference between the two.

import { bodySource, fileSource } from "../../support/quick-audit.js";

export interface Row {
  /** Words of the message. */
  says: string;
  /** The code that it offers, which the fixed entry must hold. By default, `says`. */
  writes?: string;
  source: ReturnType<typeof fileSource>;
  settings?: object;
}

/** A bimodal predictor, with `index`, `pc` and a few sizes at hand, so that offered code can be pasted as it is. */
function body({ setup = "", predict = "", update = "", more = "" }) {
  return `const name = "u", entries = 64, bits = 2, threshold = 0;
const counters = state.counters("counters", { entries, bits });
${setup}
return {
  predict(branch) { const { pc } = branch; let index = pc & 63; ${predict}
    return counters.taken(index); },
  update(branch, taken) { const { pc } = branch; let index = pc & 63; ${update}
    counters.train(index, taken); },
  ${more}
};`;
}

const row = (says: string, parts, extra = {}): Row => ({ says, source: bodySource(body(parts)), ...extra });
const inSetup = (says: string, setup: string, extra = {}) => row(says, { setup }, extra);
const inPredict = (says: string, predict: string, extra = {}) => row(says, { predict }, extra);
const inUpdate = (says: string, update: string, extra = {}) => row(says, { update }, extra);
const whole = (says: string, text: string, extra = {}): Row => ({ says, source: fileSource(text), ...extra });
/** For a message that quotes code, and describes its fix in words. */
const IN_WORDS = { writes: "" };

const IMPORT = 'import { definePredictor } from "cbp-harness/sdk";';
const HOOKS = "{ predict: () => true, update() {} }";
const WORK = "«→const work = state.scratchTable(entries);»";
const LAST = 'const last = state.register("last", { bits: 1 });';
const withLast = (says: string, predict: string, extra = {}) =>
  row(says, { setup: LAST, predict, update: "last.set(+taken);" }, extra);
const stored = (says: string, update: string, extra = {}) =>
  inUpdate(says, `const x = counters.get(index) * 0.5; ${update}`, extra);
const starting = (says: string, initial: string, size = "entries") =>
  inSetup(says, `state.counters(name, { entries: ${size}, bits, initial: ${initial} });`);
const filled = (says: string, loop: string) =>
  inSetup(
    says,
    `const u = state.counters(name, { entries, bits, «→${says}» }); «for (let i = 0; i < 64; i++) ${loop};→»`,
  );

export const ERROR_ROWS: Row[] = [
  // Setup
  whole("export default definePredictor(", `${IMPORT} «→export default »definePredictor(() => (${HOOKS}));`),
  whole("Remove `async`", `${IMPORT} export default definePredictor(«async →»() => (${HOOKS}));`, IN_WORDS),
  whole(
    "return { predict, update }",
    `${IMPORT} export default definePredictor(() => { const predict = () => true, update = () => {}; «→return { predict, update };» });`,
  ),
  whole(IMPORT, `«→${IMPORT}» export default definePredictor(() => (${HOOKS}));`),
  whole(
    'import { lowBits } from "cbp-harness/sdk";',
    `${IMPORT} «→import { lowBits } from "cbp-harness/sdk";»
    export default definePredictor(() => ({ predict: ({ pc }) => «lowbits→lowBits»(pc, 1) > 0, update() {} }));`,
  ),
  ...["True true", "False false", "None undefined", "NULL null"].map((pair) => {
    const [foreign, own] = pair.split(" ");
    return inPredict(own, `if (pc === 1) index = «${foreign}→${own}» ? 1 : 0;`);
  }),
  ...[
    "print console.log",
    "printf console.log",
    "abs Math.abs",
    "min Math.min",
    "max Math.max",
    "int Math.trunc",
    "pow Math.pow",
  ].map((pair) => {
    const call = `«${pair.replace(" ", "→")}»`;
    return row(pair.split(" ")[1], { setup: `${call}(3, 2);`, predict: `${call}(index, 2);` });
  }),
  inSetup('state.table("tags", { entries: 256, bits: 8 })', 'state.table(«→"tags", »{ entries: 256, bits: 8 });'),
  inSetup("state.table", "state.«counters→table»(name, { entries, bits, signed: false });"),
  inSetup(
    'createShiftRegister(state, "h", { bits: 40 })',
    '«state.register(→createShiftRegister(state, »"h", { bits: 40 });',
  ),
  inSetup(
    'createLocalHistories(state, "h", { entries: 8, bits: 40 })',
    '«state.table(→createLocalHistories(state, »"h", { entries: 8, bits: 40 });',
  ),
  inSetup("state.scratch(0)", "state.scratch(«→0»);"),
  inSetup("state.scratchTable(4)", "state.«scratch([0, 0, 0, 0])→scratchTable(4)»;"),
  inSetup("state.scratchTable(6)", "state.scratchTable(«{ entries: 6 }→6»);"),
  inSetup("state.scratchTable(7)", 'state.scratchTable(«"slots", →»7);'),
  filled("initial: 1", "u.set(i, 1)"),
  filled("initial: (index) => index & 1", "u.set(i, i & 1)"),
  filled("initial: { seed: 7, min: 0, max: 1 }", 'createRandom(state, "r" + i).below(2)'),
  filled("initial: { seed: 7 }", "Math.random()"),
  starting("{ seed: 1, min: -2, max: 1 }", "«{ random: true }→{ seed: 1, min: -2, max: 1 }»"),
  starting("{ seed: 1 }", "«(i) => i & 1→{ seed: 1 }»", "2 ** 21"),
  inSetup("state.table", '«const big = new Uint8Array(2 ** 28);→state.table("big", { entries: 2 ** 28, bits: 8 });»', {
    settings: { inProcess: false },
  }),
  row("state.table", {
    setup:
      'const big = «Array.from({ length: 16 }, () => new Uint8Array(2 ** 16))→state.table("big", { entries: 2 ** 20, bits })»;',
    predict: "index ^= «big[0][0]→big.get(0)»;",
  }),

  // Undeclared state
  row('state.register("last", { bits })', {
    setup: '«let last = 0→const last = state.register("last", { bits })»;',
    update: "«last = +taken→last.set(+taken)»;",
  }),
  row("state.scratch(0)", {
    setup: "«let at = 0→const at = state.scratch(0)»;",
    predict: "«at = index→at.set(index)»;",
  }),
  row('state.statistic("name")', { setup: '«let n = 0→const n = state.statistic("name")»;', update: "«n++→n.add()»;" }),
  row("state.table(name, { entries, bits })", {
    setup: "const u = «new Array(64).fill(0)→state.table(name, { entries, bits })»;",
    update: "«u[index] = 1→u.set(index, 1)»;",
  }),
  row("state.scratchTable(entries)", {
    setup: "const u = «[0, 0]→state.scratchTable(entries)»;",
    predict: "«u[0] = index→u.set(0, index)»;",
  }),
  row("Math.round(x * 256)", {
    setup: 'const u = «new Float32Array(64)→state.table("u", { entries, bits: 12 })»;',
    update: "const x = index / 9; «u[index] = x→u.set(index, Math.round(x * 256))»;",
  }),
  row('state.register("name", { bits })', {
    setup: 'const n = «[1, 2].values()→state.register("name", { bits })»;',
    predict: "index = «n.next().value→n.get()»;",
  }),

  // What the hooks cannot do
  row('createRandom(state, "random")', {
    setup: '«→const random = createRandom(state, "random");»',
    predict: "if («Math.random() < 0.5→random.oneIn(2)») index = «0→random.below(64)»;",
  }),
  row("state.register", {
    setup: '«→const clock = state.register("clock", { bits: 6 });»',
    update: "index = «Date.now() & 63→clock.get(); clock.set(index + 1)»;",
  }),
  row("Math.imul(pc, 0x9e3779b1) >>> 22", {
    setup: '«→createShiftRegister(state, "h", { bits: 64 });»',
    predict: "index = («Number(BigInt.asUintN(64, BigInt(pc) * 31n))→Math.imul(pc, 0x9e3779b1) >>> 22») & 63;",
  }),
  inPredict("sort((a, b) => a - b)", "index = [index, 7].sort(«→(a, b) => a - b»)[0];"),
  inPredict("^", 'index = «(pc + ":" + index).length→((pc << 1) ^ index)» & 63;'),
  ...[
    "const m = new Map(); m.set(index, 1)",
    "const a = new Array(1e6).fill(0)",
    "const a = []; for (let n = 0; n < index; n++) a.push(n); index = a.length",
    "const o = {}; o[index] = 1",
  ].map((broken) => row("state.scratchTable", { setup: WORK, predict: `«${broken}→work.set(index, 1)»;` })),
  row(
    "state.scratchTable",
    {
      setup: WORK,
      predict: "«const a = [0]; a[index + 2] = 1; index = a[0]→work.set(index, 1)»;",
    },
    { settings: { atRunTime: true } },
  ),
  row("state.scratchTable", { setup: WORK, predict: "«→work.set(0, 1);»" }, { settings: { tooManyValues: true } }),
  row("state.table", {
    setup: 'const big = «new Uint8Array(2 ** 21)→state.table("big", { entries: 2 ** 21, bits })»;',
    predict: "index ^= «big[pc >>> 11]→big.get(pc >>> 11)»;",
  }),
  row("new", { setup: "class A { n = 1; }", predict: "index = «→new »A().n;" }),
  row(
    "called without `new`",
    { setup: "function A() { return { n: 1 }; }", predict: "index = «new →»A().n;" },
    IN_WORDS,
  ),
  row("...args", { setup: "function f(«→...args») { return «arguments→args»[0]; }", predict: "index = f(index);" }),
  row("this", {
    setup: "class A {} class B extends A { constructor() { super(); this.n = 0; } f() { «super→this».n = 1; } }",
    predict: "new B().f();",
  }),
  inPredict("`globalThis`", 'index = «globalThis["n" + 1] ?? 0→0»;', IN_WORDS),
  inPredict("`==` compares an object", "const o = { n: 1 }; if (o«→.n» == index) index = 0;", IN_WORDS),
  inPredict("if", "«try { index = [1][index].valueOf(); } catch { index = 0; }→if (index > 0) index = 0;»"),
  whole("return", `${IMPORT} export default definePredictor(() => ({ predict() { «→return true;» }, update() {} }));`),

  // Using state
  withLast(".get()", "index ^= last«→.get()»;"),
  row(".get()", { setup: 'const h = createShiftRegister(state, "h", { bits });', predict: "index ^= h«→.get()»;" }),
  inPredict(".get(index)", "index = counters«[index]→.get(index)» & 1;"),
  inUpdate(".set(index, value)", "const value = 1; counters«[index] = value→.set(index, value)»;"),
  inUpdate("train(index, taken)", "counters.train(index«→, taken»);"),
  row("state.counters", {
    setup: "const u = state.«table→counters»(name, { entries, bits });",
    update: "u.train(index, taken);",
  }),
  inPredict(">>> 0", "index = «counters.get(-1) & 1→(-1 >>> 0) % entries»;", { settings: { atRunTime: true } }),
];

export const WARNING_ROWS: Row[] = [
  inPredict("counters.taken(index)", "if (pc > 9) return counters.«get→taken»(index);"),
  inPredict("counter >= threshold", "const counter = counters.get(index); if (pc > 9) return counter«→ >= threshold»;"),
  inUpdate("taken", "counters.train(index, taken« ? 1 : -1→»);"),
  row("state.scratch(0)", { setup: "const s = state.scratch(«false→0»);", predict: "s.set(index); index = +s.get();" }),
  inUpdate("!taken", "if («taken === 0→!taken») index = 0;"),
  inUpdate("Number(taken)", "if ((index & 1) === «taken→Number(taken)») index = 0;"),
  inUpdate(
    "(counter >= threshold) === taken",
    "const counter = counters.get(index); if («counter == taken→(counter >= threshold) === taken») return;",
  ),
  withLast(".get()", "if (last«→.get()» === 1) index = 0;"),
  withLast(".get()", "if (last«→.get()») index = 0;"),
  withLast(".get()", "if (last.get«→()») index = 0;"),
  withLast(".get()", "if (pc > 9) return last«→.get()»;"),
  stored("Math.round(x * 256)", "counters.set(index, «x→Math.round(x * 256)»);"),
  stored("Math.trunc(x)", "counters.set(index, «x→Math.trunc(x)»);"),
  withLast("get()", "index ^= last.get(«index→»);"),
  row("set(value)", {
    setup: "const s = state.scratch(0);",
    predict: "const value = 1; s.set(«→value»); index ^= s.get();",
  }),
  inUpdate("train(index, taken)", "counters.train(«taken, index→index, taken»);"),
  inUpdate("set(index, value)", "const value = taken ? 1 : 0; counters.set(«value, index→index, value»);"),
  inPredict("lowBits(value, count)", "const value = pc, count = 6; index = lowBits(value«→, count») & 63;"),
  row("update(branch, taken)", {
    more: "update(branch, «guess, →»taken) { counters.train(branch.pc & 63, !!taken); },",
  }),
  inUpdate("===", "if (index «=→===» 1) return;"),
  inPredict("a < b && b < c", "const a = 3, b = index, c = 9; if (a < b «→&& b »< c) index = 0;"),
  inPredict("(value & mask) === 0", "const value = pc, mask = 4; if («value & mask→(value & mask)» === 0) index = 0;"),
  inUpdate(
    "(history << 1) + bit",
    "const history = index, bit = +taken; index = («history << 1→(history << 1)» + bit) & 63;",
  ),
  row("createShiftRegister", {
    setup: '«→const h = createShiftRegister(state, "h", { bits: 40 });»',
    predict: "index ^= «(pc >>> 34) & 63→h.slice(34, 6)»;",
    update: "«→h.push(taken);»",
  }),
  inSetup("2 ** 10", "console.log(2 «^→**» 10);"),
  inPredict("&", "index = pc «&&→&» 63;"),
  inUpdate("!", "if («~→!»taken) index = 0;"),
  inPredict("is thrown away", "index «^→^=» 1;", IN_WORDS),
  inUpdate(
    "clamp(value, -2, 1)",
    "const value = counters.get(index) + (taken ? 1 : -1); counters.set(index, «value→clamp(value, -2, 1)»);",
  ),
  row("state.statistic", {
    setup: 'const n = state.«register("n", { bits: 32 })→statistic("n")»;',
    update: "n.«set(n.get() + 1)→add()»;",
  }),
  ...["& 15", "(hash >>> 0) % 16"].map((says) =>
    row(says, {
      setup: `const u = state.counters(name, { entries: 16, bits }), at = (hash) => «hash & 3→${says.replace(/^&/, "hash &")}»;`,
      predict: "if (u.taken(at(pc))) index = 0;",
      update: "u.train(at(pc), taken);",
    }),
  ),
  row(
    'state.statistic("name")',
    { setup: '«let n = 0→const n = state.statistic("name")»;', update: "«n++→n.add()»;" },
    { settings: { allowStrays: true } },
  ),
];
