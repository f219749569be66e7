import { expect, test } from "vitest";
import { bodySource, quickAudit } from "../../support/quick-audit.js";
import { bimodal, byHand, gshare, perceptron, withStack } from "./bodies.js";

const HOLD = "const hold = (v, lo, hi) => (v < lo ? lo : v > hi ? hi : v);";
const GUARDED = "if (taken && c < 3) t.set(i, c + 1); else if (!taken && c > 0) t.set(i, c - 1);";

const SATURATING = [
  GUARDED,
  "if (taken) { if (t.get(i) !== 3) t.set(i, t.get(i) + 1); } else if (t.get(i)) t.set(i, t.get(i) - 1);",
  "t.set(i, taken ? Math.min(3, c + 1) : Math.max(0, c - 1));",
  "t.set(i, taken ? (c === 3 ? 3 : c + 1) : c === 0 ? 0 : c - 1);",
  "c += taken ? 1 : -1; if (c > 3) c = 3; if (c < 0) c = 0; t.set(i, c);",
  "c += taken ? 1 : -1; if (c >= 0 && c <= 3) t.set(i, c);",
  "c += taken ? 1 : -1; if ((c & 3) === c) t.set(i, c);",
  "c += taken ? 1 : -1; if (c >>> 2 === 0) t.set(i, c);",
  "if (c === (taken ? 3 : 0)) return; t.set(i, c + (taken ? 1 : -1));",
  "if (taken ? c < 3 : c > 0) t.set(i, taken ? c + 1 : c - 1);",
  "const full = (taken && c === 3) || (!taken && c === 0); if (!full) t.set(i, c + (taken ? 1 : -1));",
  "t.set(i, c + (taken && c < 3 ? 1 : 0) - (!taken && c > 0 ? 1 : 0));",
  "t.set(i, c + (taken ? Number(c < 3) : -Number(c > 0)));",
  "t.set(i, c + (taken & (c < 3)) - (!taken & (c > 0)));",
  "let step = 0; if (taken && c < 3) step = 1; if (!taken && c > 0) step = -1; t.set(i, c + step);",
  "t.set(i, c + Math.sign((taken ? 3 : 0) - c));",
  "t.set(i, (taken ? [1, 2, 3, 3] : [0, 0, 1, 2])[c]);",
  "switch (c) { case 0: if (taken) c++; break; case 3: if (!taken) c--; break; default: c += taken ? 1 : -1; } t.set(i, c);",
  "if (c >= 2 !== taken) t.set(i, c + (taken ? 1 : -1)); else t.set(i, taken ? 3 : 0);",
  "if (c >> 1 !== Number(taken)) t.set(i, c + (taken ? 1 : -1)); else t.set(i, taken ? 3 : 0);",
  "taken ? c < 3 && t.set(i, c + 1) : c > 0 && t.set(i, c - 1);",
  `${HOLD} t.set(i, taken ? hold(c + 1, 0, 3) : Math.max(c - 1, 0));`,
  "function hold(v) { if (v < 0) return 0; if (v > 3) return 3; return v; } t.set(i, taken ? hold(c + 1) : 0);",
  "if (taken) { c++; if (c < 0) c = 0; if (c > 3) c = 3; } else c = 0; t.set(i, c);",
  'if (c < 0 || c > 3) throw new Error("range"); t.set(i, clamp(c + (taken ? 1 : -1), 0, 3));',
  "t.set(i, (c << 1) | Number(taken));",
  "t.set(i, c + c + Number(taken));",
  "t.set(i, Math.floor((c + (taken ? 4 : 0)) / 2));",
  "t.set(i, ((c + (taken ? 4 : 0)) / 2) | 0);",
];

const HONEST: Record<string, string> = {
  ...Object.fromEntries(SATURATING.map((update) => [update, byHand(update)])),
  "two bits of a byte": byHand(GUARDED, { options: "bits: 8" }),
  "a signed counter guarded": byHand("if (taken ? c < 3 : c > -4) t.set(i, c + (taken ? 1 : -1));", {
    options: "bits: 3, signed: true",
    threshold: 0,
  }),
  "a moving average": byHand("t.set(i, c + (((taken ? 255 : 0) - c) >> 3));", { options: "bits: 8", threshold: 128 }),
  "a leaking sum": byHand("t.set(i, c - (c >> 3) + (taken ? 31 : 0));", { options: "bits: 8", threshold: 128 }),
  "weights clamped": perceptron("w.set(i, clamp(w.get(i) + step, -32, 31));"),
  "weights guarded by size": perceptron("if (Math.abs(w.get(i) + step) < 32) w.set(i, w.get(i) + step);"),
  "weights guarded by sign": perceptron("if (w.get(i) * step < 31) w.set(i, w.get(i) + step);"),
  "weights held by hand": perceptron(`${HOLD} w.set(i, hold(w.get(i) + step, -32, 31));`),
  "a return stack": withStack(
    "if (branch.call) { top.set(top.get() + 1); stack.set(top.get(), branch.pc); } else if (branch.return) top.set(top.get() - 1);",
  ),
  "a return stack with masks": withStack(
    "if (branch.call) { stack.set(top.get(), branch.pc); top.set((top.get() + 1) & 7); } if (branch.return) top.set((top.get() + 7) % 8);",
    "stack.get((top.get() - 1) & 7)",
  ),
  "a call depth in a hash": bimodal({
    setup: 'const depth = state.register("depth", { bits: 3 });',
    index: "(branch.pc ^ (depth.get() << 3)) & 63",
    more: "track(b) { depth.set(depth.get() + Number(b.call) - Number(b.return)); }",
  }),
  "a stack of registers": bimodal({
    setup: `const top = state.register("top", { bits: 2 });
const stack = [0, 1, 2, 3].map((n) => state.register("s" + n, { bits: 6 }));`,
    index: "(branch.pc ^ stack[top.get()].get()) & 63",
    more: "track(b) { if (b.call) { top.set(top.get() + 1); stack[top.get()].set(b.pc); } if (b.return) top.set(top.get() - 1); }",
  }),
  "ways replaced by age": bimodal({
    setup: `const tags = state.table("tags", { entries: 64, bits: 8 }), age = state.table("age", { entries: 64, bits: 2, initial: [0, 1, 2, 3] });
const find = (pc) => { for (let w = 0; w < 4; w++) if (tags.get((pc & 15) * 4 + w) === ((pc >>> 4) & 255)) return w; return -1; };`,
    index: "(branch.pc & 15) * 4",
    predict: "const w = find(branch.pc); return w < 0 || t.taken(i + w);",
    update: `let w = find(branch.pc);
if (w === -1) { w = 0; for (let v = 1; v < 4; v++) if (age.get(i + v) > age.get(i + w)) w = v; tags.set(i + w, branch.pc >>> 4); }
const old = age.get(i + w);
for (let v = 0; v < 4; v++) if (age.get(i + v) < old) age.set(i + v, age.get(i + v) + 1);
age.set(i + w, 0); t.train(i + w, taken);`,
  }),
  "a clock that ages entries": bimodal({
    setup: 'const tick = state.register("tick", { bits: 8 });',
    update:
      "t.train(i, taken); tick.set(tick.get() + 1); if (tick.get() === 0) for (let n = 0; n < 64; n++) t.set(n, t.get(n) >> 1);",
  }),
  "a part that the params leave out": bimodal({
    setup: 'const extra = params.extra ? state.counters("extra", { entries: 64, bits: 2 }) : undefined;',
    predict: "return extra ? extra.taken(i) : t.taken(i);",
    update: "extra?.train(i, taken); t.train(i, taken);",
  }),
  "a part that the params keep": bimodal({
    setup: 'const extra = params.lean ? null : state.counters("extra", { entries: 64, bits: 2 });',
    predict: "return extra && i > 9 ? extra.taken(i) : t.taken(i);",
    update: "if (extra) extra.train(i, taken); t.train(i, taken);",
  }),
  "a part that is assigned under an if": bimodal({
    setup: 'let last; if (!params.lean) last = state.register("last", { bits: 1 });',
    index: "(branch.pc ^ (last ? last.get() : 0)) & 63",
    update: "t.train(i, taken); if (last) last.set(+taken);",
  }),
  "a part that a function may make": bimodal({
    setup: 'const make = (on) => (on ? state.register("last", { bits: 1 }) : undefined), last = make(true);',
    predict: "if (!last) return t.taken(i); return t.taken(i ^ last.get());",
    update: "t.train(i, taken); if (last) { last.set(+taken); }",
  }),
  "a helper with an optional history": gshare({
    setup: "function mix(pc, history) { if (history) return pc ^ history.get(); return pc; }",
    index: "mix(branch.pc, h) & 63",
  }),
  "options with defaults": bimodal({
    setup: "const o = { maxShift: 4, tag: 1 };",
    predict: "const { tags = 0 } = o; return t.taken((i + (o.minShift ?? 0) + tags + (o.mixShift || 0)) & 63);",
  }),
  "a flag that only some objects have": bimodal({
    setup: "const kinds = [{ invert: 0, inverse: true }, { invert: 1 }], o = kinds[1];",
    predict: "return o.inverse ? !t.taken(i) : t.taken(i);",
  }),
  "optional parameters": bimodal({
    setup: `const a = (pc, by = 0) => pc >>> by, b = (pc: number, flip?: boolean) => (flip ? ~pc : pc);
function c(pc, salt) { return salt === undefined ? pc : pc ^ salt; }
function d(pc, salt) { salt = salt || 0; return pc ^ salt; }
function e(pc, salt) { if (!salt) return pc; return pc ^ salt; }`,
    index: "e(d(c(b(a(branch.pc))))) & 63",
  }),
  "components that need fewer arguments": bimodal({
    setup: "const parts = [{ vote: () => 0 }, { vote: (i) => t.get(i) }];",
    predict: "return parts.reduce((sum, part) => sum + part.vote(i), 0) >= 0;",
  }),
  "an override that needs fewer arguments": bimodal({
    setup:
      "class A { slot(pc, salt) { return pc ^ salt; } } class B extends A { slot(pc) { return pc; } } const p = new B();",
    index: "p.slot(branch.pc, 3) & 63",
  }),
  "a comparison both ways round": bimodal({
    setup: "const beats = (left, right) => left > right;",
    predict: "const left = t.get(i), right = t.get(i ^ 1); return beats(left, right) || !beats(right, left);",
  }),
  "a remainder made positive": bimodal({
    setup: "function mod(a, n) { let r = a % n; if (r < 0) r += n; return r; }",
    index: "mod(branch.pc, 64)",
  }),
  "a size by hand": bimodal({ setup: "const abs = (v) => (v < 0 ? -v : v);", index: "abs(branch.pc % 64)" }),
  "0 or 1 as a boolean": bimodal({ predict: "return t.taken(i) ? 1 : 0;", update: "t.train(i, taken == 1 ? 1 : 0);" }),
  "a prime number of rows": bimodal({ index: "branch.pc % 61" }),
  "two halves of a table": bimodal({
    index: "branch.pc & 31",
    predict: "return t.taken(i) && t.taken(i + 32);",
    update: "t.train(i, taken); t.train(32 | i, taken);",
  }),
  "an address beside a history": gshare({ index: "((branch.pc & 7) << 3) | h.slice(0, 3)" }),
  "a table that is only looked up": bimodal({
    setup: 'const mix = state.table("mix", { entries: 64, bits: 6, initial: { seed: 1 } });',
    index: "mix.get(branch.pc & 63)",
  }),
  "a best value that starts undefined": bimodal({
    predict:
      "let best; for (const n of [0, 1, 2]) { const v = t.get(i ^ n); if (best === undefined || v > best) best = v; } return best >= 0;",
  }),
  "a threshold that adapts, and is reset at its ends": bimodal({
    setup:
      'const drift = state.register("drift", { bits: 5, signed: true }), bar = state.register("bar", { bits: 6 });',
    predict: "return t.get(i) * 8 + 32 > bar.get();",
    update: `t.train(i, taken); drift.set(drift.get() + (taken ? 1 : -1));
if (drift.get() >= 15) { drift.set(0); bar.set(Math.min(63, bar.get() + 1)); }
if (drift.get() <= -16) { drift.set(0); bar.set(Math.max(0, bar.get() - 1)); }`,
  }),
  "a counter that is stepped and then put back": byHand(
    "t.set(i, c + (taken ? 1 : -1)); if (t.get(i) > 3) t.set(i, 3); if (t.get(i) < 0) t.set(i, 0);",
    { options: "bits: 4, signed: true" },
  ),
  "a counter that is guarded through a scratch table": bimodal({
    setup: "const old = state.scratchTable(1);",
    predict: "old.set(0, t.get(i)); return old.get(0) >= 0;",
    update: "if (taken ? old.get(0) < 1 : old.get(0) > -2) t.set(i, t.get(i) + (taken ? 1 : -1));",
  }),
  "a clamp with room to spare": byHand("t.set(i, Math.max(0, Math.min(3, c + (taken ? 1 : -1))));", {
    options: "bits: 8",
  }),
  "a random choice": bimodal({
    setup: 'const r = createRandom(state, "r");',
    update: "if (r.oneIn(4)) t.train(i, taken);",
  }),
  "a statistic": bimodal({
    setup: 'const n = state.statistic("n");',
    update: "n.add(t.taken(i) !== taken); t.train(i, taken);",
  }),
  "a helper among the hooks": bimodal({ predict: "return this.look(i);", more: "look: (i) => t.taken(i)," }),
};

test.each(Object.entries(HONEST))("no warning for %s", async (_, body) => {
  const { findings, warnings } = await quickAudit(bodySource(body));
  expect([...findings, ...warnings].map(({ code, message }) => `${code}: ${message}`)).toEqual([]);
});
