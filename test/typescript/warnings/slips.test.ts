import { describe, expect, test } from "vitest";
import { bodySource, quickAudit } from "../../support/quick-audit.js";
import { bimodal, byHand, gshare, perceptron } from "./bodies.js";

const LAST = 'const last = state.register("last", { bits: 1 });';
const KEEP_LAST = "t.train(i, taken); last.set(Number(taken));";
const withLast = (parts) => bimodal({ setup: LAST, update: KEEP_LAST, ...parts });
const asClass = (members) => `class P {
t = state.counters("t", { entries: 64, bits: 2 });
mask = 63;
predict(branch) { return this.t.taken(branch.pc & 63); }
${members}
}
return new P();`;
const TRAINS = "update(branch, taken) { this.t.train(branch.pc & 63, taken); }";

/** By code: a title, a setup in which the slip's line is marked `//!`, and words of the message. */
const SLIPS: Record<string, [string, string, string?][]> = {
  "not-a-boolean": [
    ["a counter's value is returned", bimodal({ predict: "return t.get(i); //!" }), "Return a boolean"],
    ["1 or -1 is returned", bimodal({ predict: "return t.taken(i) ? 1 : -1; //!" }), "-1 too"],
    ["a string is returned", bimodal({ predict: 'return t.taken(i) ? "T" : "N"; //!' }), "a string"],
    [
      "a helper's number is returned",
      bimodal({ setup: "const v = (i) => t.get(i) + 2;", predict: "return v(i); //!" }),
    ],
    ["one return of two is a number", bimodal({ predict: "if (i > 9) return t.taken(i);\nreturn t.get(i); //!" })],
    ["train is given 1 or -1", bimodal({ update: "t.train(i, taken ? 1 : -1); //!" }), "-1 too"],
    ["train is given a string", bimodal({ update: 't.train(i, taken ? "t" : "n"); //!' })],
    [
      "a boolean scratch is given a number",
      bimodal({
        setup: "const s = state.scratch(false);",
        predict: "s.set(i); //!\nreturn t.taken(+s.get() + i & 63);",
      }),
      "state.scratch(0)",
    ],
  ],
  "never-equal": [
    ["the outcome is compared with 1", bimodal({ update: "t.train(i, taken === 1); //!" }), "boolean never equals"],
    ["the outcome is compared with a string", bimodal({ update: 't.train(i, taken !== "N"); //!' })],
    ["a bit is compared with the outcome", gshare({ push: "h.push((h.get() & 1) === taken); //!" })],
    ["a bit is compared with true", withLast({ predict: "return t.taken(i) || last.get() === true; //!" })],
    [
      "a switch on the outcome",
      bimodal({ update: "switch (taken) { case 1: t.set(i, 0); break; default: t.set(i, -1); } //!" }),
    ],
    ["in a helper", bimodal({ setup: "const same = (a, b) => a === b; //!", update: "t.train(i, same(taken, 1));" })],
    ["a counter is loosely compared with true", bimodal({ predict: "return t.get(i) == true; //!" }), "only 1"],
  ],
  "missing-get": [
    ["a register is tested", withLast({ predict: "return last ? t.taken(i) : !t.taken(i); //!" }), ".get()"],
    ["a register is negated", withLast({ predict: "if (!last) return true; //!\nreturn t.taken(i);" })],
    ["a register is compared", withLast({ predict: "return t.taken(i) || last === 1; //!" })],
    ["a register is returned", withLast({ predict: "if (i > 9) return t.taken(i);\nreturn last; //!" }), ".get()"],
    ["a register ends a condition", withLast({ predict: "if (t.taken(i) && last) return true; //!\nreturn false;" })],
    ["a register is given to Boolean", withLast({ predict: "return t.taken(i) === Boolean(last); //!" })],
    [
      "a helper tests a register",
      withLast({ setup: `${LAST}\nconst bit = (flag) => (flag ? 1 : 0); //!`, index: "(branch.pc ^ bit(last)) & 63" }),
    ],
    ["a history is tested", gshare({ predict: "return h ? t.taken(i) : true; //!" })],
    ["get is not called", withLast({ predict: "return last.get ? t.taken(i) : true; //!" })],
    [
      "a scratch is tested",
      bimodal({
        setup: "const hit = state.scratch(false);",
        predict: "hit.set(i > 3); return t.taken(i);",
        update: "if (hit) t.train(i, taken); //!",
      }),
    ],
  ],
  "not-a-number": [
    ["an element past the end", bimodal({ setup: "const m = [63];", index: "branch.pc & m[1] //!" }), "undefined"],
    ["a sum that starts undefined", bimodal({ predict: "let sum;\nsum += t.get(i); //!\nreturn sum >= 0;" })],
    ["NaN from setup", bimodal({ setup: "const mask = params.size - 1;", index: "branch.pc & mask //!" }), "NaN"],
    [
      "a helper returns nothing",
      bimodal({ setup: "const f = (pc) => { lowBits(pc, 6); };", index: "f(branch.pc) & 63 //!" }),
    ],
    ["undefined is pushed", gshare({ setup: "const o = {};", push: "h.push(o.outcome); //!" })],
    ["undefined is stored", byHand("t.set(i, [c][1]); //!")],
  ],
  "fraction-stored": [
    ["a learning rate", byHand("t.set(i, clamp(c + (taken ? 0.5 : -0.5), 0, 3)); //!"), "fixed point"],
    ["a division", byHand("t.set(i, (c + (taken ? 4 : 0)) / 2); //!")],
    ["a helper's average", byHand("t.set(i, mix(c, +taken)); //!", { setup: "const mix = (a, b) => 0.9 * a + b;" })],
    ["in banks", perceptron("w.set(i, clamp(w.get(i) + 0.1 * step, -32, 31)); //!")],
  ],
  "argument-count": [
    ["push has no value", gshare({ push: "h.push(); //!" }), "push(value)"],
    ["push has an index", gshare({ push: "h.push(i, taken); //!" })],
    [
      "a register is given an index",
      withLast({ update: "t.train(i, taken); last.set(i, +taken); //!" }),
      "one argument",
    ],
    ["a register is read at an index", withLast({ predict: "return t.taken(i ^ last.get(i)); //!" })],
    ["clamp has one limit", byHand("t.set(i, clamp(c + (taken ? 1 : -1), 3)); //!"), "most"],
    ["a helper lacks one", bimodal({ setup: "function learn(i, up) { t.train(i, !!up); }", update: "learn(i); //!" })],
    ["a helper has one too many", bimodal({ setup: "const at = (i) => t.taken(i);", predict: "return at(i, 2); //!" })],
    [
      "a method lacks one",
      asClass("learn(i, up) { this.t.set(i, up ? 0 : -1); }\nupdate(b) { this.learn(b.pc & 63); } //!"),
    ],
    [
      "a method has one too many",
      asClass("slot(pc) { return pc & 63; }\nupdate(b, taken) { this.t.train(this.slot(b.pc, 1), taken); } //!"),
    ],
    [
      "local histories lack the address",
      bimodal({
        setup: 'const l = createLocalHistories(state, "l", { entries: 8, bits: 6 });',
        index: "l.get(branch.pc)",
        update: "t.train(i, taken);\nl.push(taken); //!",
      }),
    ],
    [
      "update takes a third",
      asClass("update(branch, guess, taken) { this.t.set(branch.pc & 63, taken ? 0 : -1); } //!"),
      "(branch, taken)",
    ],
    [
      "predict takes the outcome",
      bimodal({ more: "predict: (branch, taken) => (taken ? true : t.taken(branch.pc & 63)), //!" }),
    ],
  ],
  "swapped-arguments": [
    ["update's", asClass("update(taken, branch) { this.t.train(branch.pc & 63, taken); } //!"), "(branch, taken)"],
    ["update has only the outcome", asClass("update(taken) { this.t.set(0, taken ? 0 : -1); } //!")],
    ["train's", bimodal({ update: "t.train(taken, i); //!" }), "train(index, taken)"],
    ["set's", byHand("t.set(taken ? 3 : 0, i); //!")],
    ["lowBits's", bimodal({ index: "lowBits(6, branch.pc) & 63 //!" })],
    ["clamp's limits", byHand("t.set(i, clamp(c + (taken ? 1 : -1), 3, 0)); //!")],
    ["clamp's value", byHand("t.set(i, clamp(0, 3, c + (taken ? 1 : -1))); //!")],
    [
      "a helper's",
      bimodal({
        setup: "const hash = (pc, salt) => (pc >>> 2) ^ salt;",
        predict: "const { pc } = branch, salt = 5;\nreturn t.taken(hash(salt, pc) & 63); //!",
      }),
    ],
  ],
  "unknown-hook": [
    ["a misspelt track", gshare({ push: "", more: "tarck(branch, taken) { h.push(taken); }, //!" }), '"track"'],
    ["a kit's name", gshare({ push: "", more: "TrackOtherInst(b, taken) { h.push(taken); }, //!" }), '"track"'],
    ["in a class", asClass(`${TRAINS}\nTrack() {} //!`), '"track"'],
    ["a hook of another kit", bimodal({ more: "reset() { t.set(0, 0); }, //!" }), "The hooks are"],
  ],
  "unknown-member": [
    ["a field's case", bimodal({ setup: "const o = { mask: 63 };", index: "branch.pc & o.MASK //!" }), '"mask"'],
    ["a field of this", asClass("update(b, taken) { this.t.train(b.pc & this.maks, taken); } //!"), '"mask"'],
    ["a table's size", gshare({ index: "(branch.pc ^ (h.get() << (6 - h.bit))) & 63 //!" }), '"bits"'],
    ["an array's length", bimodal({ setup: "const a = [1];", index: "(branch.pc >>> a.size) & 63 //!" }), '"length"'],
    ["misspelt length", bimodal({ setup: "const a = [1];", index: "(branch.pc >>> a.lenght) & 63 //!" }), '"length"'],
    ["a tested flag", bimodal({ predict: "const e = { valid: i > 3 };\nreturn e.vaild ? true : t.taken(i); //!" })],
    [
      "a destructured field",
      bimodal({ setup: "const o = { shift: 2 };", predict: "const { shfit } = o; //!\nreturn t.taken(i >> shfit);" }),
    ],
  ],
  "constant-condition": [
    ["a signed counter against 2", bimodal({ predict: "return t.get(i) >= 2; //!" }), "from -2 to 1"],
    ["the number first", bimodal({ predict: "return 1 < t.get(i); //!" })],
    ["as 0 or 1", bimodal({ predict: "const bit = t.get(i) > 1 ? 1 : 0; //!\nreturn bit === 1;" })],
    ["in a helper", bimodal({ setup: "const over = (v, n) => v >= n; //!", predict: "return over(t.get(i), 2);" })],
    [
      "an unsigned value against 0",
      bimodal({
        table: 'const t = state.table("t", { entries: 64, bits: 2 });',
        predict: "return t.get(i) >= 0; //!",
        update: "t.set(i, taken ? 3 : 0);",
      }),
      "always true",
    ],
    ["a guard past the top", byHand("if (taken && c < 4) t.set(i, c + 1); //!\nif (!taken && c > 0) t.set(i, c - 1);")],
    ["the outcome against -1", bimodal({ update: "t.train(i, taken != -1); //!" })],
    ["a masked bit against 1", gshare({ predict: "return (h.get() & 4) === 1 || t.taken(i); //!" }), "always false"],
    ["in banks", perceptron("if (w.get(i) < 127) w.set(i, clamp(w.get(i) + step, -32, 31)); //!")],
    ["two values apart", withLast({ predict: "return t.get(i) > last.get() + 1; //!" })],
    ["an assignment", bimodal({ update: "if (taken = true) t.train(i, taken); //!" }), "==="],
    ["a number that is never 0", bimodal({ predict: "return t.get(i) + 3 ? true : false; //!" })],
  ],
  "operator-order": [
    ["a chain", bimodal({ predict: "return 0 <= t.get(i) <= 1; //!" })],
    ["a mask", bimodal({ predict: "return t.get(i) & 2 === 0 ? true : false; //!" })],
    ["a shift", byHand("t.set(i, c << 1 + Number(taken)); //!")],
  ],
  "shift-too-far": [["by 32", bimodal({ index: "(branch.pc ^ (branch.pc >>> 32)) & 63 //!" })]],
  "wrong-operator": [
    ["^ for a power", bimodal({ setup: "const size = 2 ^ 6; //!", index: "(branch.pc + size) & 63" }), "**"],
    ["&& for a mask", bimodal({ index: "branch.pc && 63 //!" })],
    ["~ for not", bimodal({ update: "t.train(i, ~taken ? false : true); //!" })],
  ],
  "unused-value": [
    ["a sum", byHand("c + 1; //!\nt.set(i, taken ? 3 : 0);")],
    ["a function that is not called", gshare({ push: "h.push; //!" }), "Call it"],
  ],
  "wrapping-counter": [
    ["one step", byHand("t.set(i, c + (taken ? 1 : -1)); //!"), "clamp(value, 0, 3)"],
    ["two stores", byHand("if (taken) t.set(i, c + 1); //!\nelse t.set(i, Math.max(0, c - 1));"), "from 3 to 0"],
    ["a local copy", byHand("if (taken) c++; else c--;\nt.set(i, c); //!")],
    ["only the top is guarded", byHand("if (taken) { if (c < 3) c++; } else c--;\nt.set(i, c); //!"), "from 0 to 3"],
    ["a clamp that is too wide", byHand("t.set(i, clamp(c + (taken ? 1 : -1), 0, 4)); //!"), "from 3 to 0"],
    ["a test that is too wide", byHand("c += taken ? 1 : -1;\nif (c > 4) c = 4;\nif (c < 0) c = 0;\nt.set(i, c); //!")],
    ["a mask", byHand("t.set(i, (c + (taken ? 1 : -1)) & 3); //!")],
    ["a step by arithmetic", byHand("t.set(i, c + 2 * Number(taken) - 1); //!")],
    ["a helper", byHand("t.set(i, next(c, taken)); //!", { setup: "const next = (v, up) => (up ? v + 1 : v - 1);" })],
    ["counters that are set", bimodal({ update: "t.set(i, t.get(i) + (taken ? 1 : -1)); //!" }), "-2, 1"],
    ["only the bottom is held", byHand("t.set(i, taken ? c + 1 : c > 0 ? c - 1 : 0); //!"), "from 3 to 0"],
    [
      "a register",
      bimodal({
        setup: 'const lean = state.register("lean", { bits: 4 });',
        predict: "return lean.get() >= 8 && t.taken(i);",
        update: "t.train(i, taken);\nlean.set(lean.get() + (taken ? 1 : -1)); //!",
      }),
    ],
    [
      "a chooser",
      bimodal({
        setup: 'const pick = state.table("pick", { entries: 64, bits: 2 });',
        predict: "return pick.get(i) >= 2 ? t.taken(i) : true;",
        update: "if (!t.taken(i)) pick.set(i, pick.get(i) + (t.taken(i) === taken ? 1 : -1)); //!\nt.train(i, taken);",
      }),
    ],
    ["weights", perceptron("w.set(i, w.get(i) + step); //!")],
    [
      "a value kept in scratch",
      bimodal({
        setup: "const s = state.scratch(0);",
        predict: "s.set(t.get(i)); return s.get() >= 0;",
        update: "t.set(i, s.get() + (taken ? 1 : -1)); //!",
      }),
    ],
    [
      "banks chosen at run time",
      bimodal({
        table: 'const ts = [0, 1].map((n) => state.counters("t" + n, { entries: 64, bits: 3 }));',
        predict: "return ts[(branch.pc >>> 6) & 1].taken(i);",
        update: "const t = ts[(branch.pc >>> 6) & 1];\nt.set(i, t.get(i) + (taken ? 1 : -1)); //!",
      }),
    ],
  ],
  "never-read": [
    ["a table", bimodal({ setup: 'const u = state.table("u", { entries: 8, bits: 1 }); //!' }), "is never read"],
    [
      "a register that feeds itself",
      withLast({ setup: `${LAST} //!`, update: "t.train(i, taken); last.set(last.get() ^ 1);" }),
    ],
    [
      "a history",
      bimodal({
        setup: 'const h = createShiftRegister(state, "h", { bits: 6 }); //!',
        more: "track: (b, taken) => h.push(taken),",
      }),
    ],
  ],
  "never-written": [
    ["counters", bimodal({ table: 'const t = state.counters("t", { entries: 64, bits: 2 }); //!', update: "" })],
    [
      "a long history",
      bimodal({
        setup: 'const h = createHistory(state, "h", { length: 9 }), f = h.fold({ length: 9, bits: 6 }); //!',
        index: "(branch.pc ^ f.get()) & 63",
      }),
    ],
    ["a scratch", bimodal({ setup: "const s = state.scratch(0); //!", update: "t.train(s.get(), taken);" })],
  ],
  "partly-used-table": [
    ["a short mask", bimodal({ index: "branch.pc & 15 //!" }), "16 of the 64"],
    ["the size as a mask", bimodal({ index: "branch.pc & 32 //!" }), "2 of the 64"],
    ["the width as a modulus", bimodal({ index: "branch.pc % 6 //!" })],
    ["too few low bits", bimodal({ index: "lowBits(branch.pc, 5) //!" })],
    ["a shift the wrong way", bimodal({ index: "(branch.pc << 2) & 63 //!" }), "16 of the 64"],
    ["a short history", withLast({ index: "last.get() //!" })],
  ],
};

describe.each(Object.entries(SLIPS))("%s", (code, slips) => {
  test.each(slips.map(([title, body, words = ""], n) => ({ title, body, words, n })))(
    "$title",
    async ({ body, words, n }) => {
      const main = n % 2 ? "predictor.js" : "predictor.ts";
      const { findings, warnings } = await quickAudit(bodySource(body, { main }));
      const line = 3 + body.split("\n").findIndex((text) => text.includes("//!"));
      expect(findings).toEqual([]);
      const named = warnings.map((warning) => `${warning.file}:${warning.line} ${warning.code}`);
      expect(named[0]).toBe(`${main}:${line} ${code}`);
      expect(warnings[0]).toMatchObject({
        message: expect.stringContaining(words),
        frame: expect.stringContaining("^"),
      });
    },
  );
});

test.each([
  ["a property", "const n = params.shift ?? 0; //!"],
  ["a pattern", "const { shift: n = 0 } = params; //!"],
  ["a copy", "const n = { shift: 0, ...params }.shift; //!"],
])("a misspelt param is named where %s reads the right one", async (_, setup) => {
  const body = bimodal({ setup, index: "(branch.pc >>> n) & 63" });
  const warned = async (params) => (await quickAudit(bodySource(body, { params }))).warnings;
  expect(await warned({ shfit: 2 })).toMatchObject([
    { code: "unused-param", line: 4, message: expect.stringMatching(/"shfit".*Did you mean "shift"/) },
  ]);
  expect(await warned({ shift: 2 })).toEqual([]);
});
