// Small whole numbers in narrow cells: the code in which values are shared, ranges are narrowed, checks are dropped and
// `if`s become selects. A few subexpressions, S0 to S3, recur throughout each part.
import fc from "fast-check";

const pick = (...items: string[]) => fc.constantFrom(...items);
const of = (format, ...parts) => fc.tuple(...parts).map((values) => format(...values));

const EDGES = ["0", "1", "2", "3", "4", "7", "8", "15", "(-1)", "(-2)", "(-8)", "127", "128", "(-128)", "255", "256"];
const WIDE_EDGES = ["32767", "32768", "(-32768)", "65535", "65536", "2147483647", "(-2147483648)", "4294967295"];
const READS = [
  "x",
  "y",
  "r0.get()",
  "r1.get()",
  "r2.get()",
  "(pc & 7)",
  "((pc & 7) - 4)",
  "(pc >> 24)",
  "+flag",
  "kept[0].get()",
];
const COMPARISONS = ["<", "<=", ">", ">=", "===", "===", "!=="];

function expressions(name: string, leaves: string[]) {
  return fc.letrec((tie) => {
    const [e, test] = [tie("number"), tie("test")];
    const leaf = fc.oneof(
      { weight: 10, arbitrary: pick(...leaves) },
      { weight: 4, arbitrary: pick(...EDGES) },
      pick(...WIDE_EDGES),
    );
    return {
      test: fc.oneof(
        { maxDepth: 3, depthIdentifier: name },
        { weight: 6, arbitrary: of((a, op, b) => `(${a} ${op} ${b})`, leaf, pick(...COMPARISONS), leaf) },
        of((a, op, b) => `(${a} ${op} ${b})`, e, pick(...COMPARISONS), e),
        of((a, op, b) => `(${a} ${op} ${b})`, test, pick("&&", "||"), test),
        of((a) => `!${a}`, leaf),
      ),
      number: fc.oneof(
        { maxDepth: 2, depthIdentifier: name, depthSize: "xlarge" },
        { weight: 6, arbitrary: leaf },
        {
          weight: 7,
          arbitrary: of((a, op, b) => `(${a} ${op} ${b})`, e, pick("+", "+", "-", "-", "*", "&", "&", "|", "^"), e),
        },
        {
          weight: 2,
          arbitrary: of(
            (a, op, n) => `(${a} ${op} ${n})`,
            e,
            pick("<<", ">>", ">>>"),
            pick("0", "1", "3", "15", "16", "24", "31", "r0.get()"),
          ),
        },
        { weight: 5, arbitrary: of((t, a, b) => `(${t} ? ${a} : ${b})`, test, e, e) },
        { weight: 2, arbitrary: of((f, a, b) => `Math.${f}(${a}, ${b})`, pick("min", "max", "imul"), e, e) },
        of((f, a) => `(${f}(${a}))`, pick("-", "~", "Math.abs", "Math.sign"), e),
        of((a, n) => `(${a} % ${n})`, e, pick("3", "8", "(-5)")),
        of((a) => `cells.get(${a} & 15)`, e),
        of((a, b) => `banks[${a} & 1].get(${b} & 7)`, leaf, leaf),
        of((a) => `notes.get(${a} & 3)`, leaf),
        of((a) => `kept[${a} & 1].get()`, leaf),
        of(
          (a, low, high) => `(${a} >= ${low} && ${a} < ${high} ? cells.get(${a} - ${low}) : 1)`,
          pick("r0.get()", "r1.get()", "(pc >> 24)"),
          pick("0", "(-1)", "2"),
          pick("4", "15"),
        ),
      ),
    };
  });
}

const shared = expressions("shared", READS).number;
const plain = expressions("plain", [...READS, "S0", "S1", "S2", "S3", "S0", "S1"]);
const inRow = expressions("row", [
  "k",
  "k",
  "cells.get(k)",
  "cells.get(k + 1)",
  "row[k].get()",
  "x",
  "y",
  "S0",
  "S1",
  "S0",
  "S1",
]);

const { statement } = fc.letrec((tie) => {
  const { number: e, test } = plain;
  const block = fc.array(tie("statement"), { minLength: 1, maxLength: 3 }).map((list) => list.join(" "));
  const lanes = pick("k = 0; k < 8; k++", "k = 0; k < 4; k++", "k = 7; k >= 0; k--", "k = 1; k < 13; k++");
  const place = pick("cells.set(k, ", "cells.set(k, ", "row[k].set(", "cells.set((pc & 3) + k, ", "votes.set(k, ");
  return {
    statement: fc.oneof(
      { maxDepth: 2, depthIdentifier: "cell statement", depthSize: "xlarge" },
      { weight: 3, arbitrary: of((v, a) => `${v} = ${a} | 0;`, pick("x", "y"), e) },
      {
        weight: 2,
        arbitrary: of(
          (v, a) => `${v} = ${a};`,
          pick("x", "y"),
          pick("r0.get()", "r1.get()", "r2.get()", "cells.get(pc & 15)"),
        ),
      },
      { weight: 3, arbitrary: of((r, a) => `${r}.set(${a});`, pick("r0", "r1", "r2", "kept[0]", "kept[pc & 1]"), e) },
      {
        weight: 2,
        arbitrary: of(
          (t, i, a) => `${t}.set(${i} & 3, ${a});`,
          pick("cells", "notes", "banks[x & 1]", "banks[(pc >>> 0) % 3]"),
          e,
          e,
        ),
      },
      of((t, i, c) => `${t}.train(${i} & 7, ${c});`, pick("votes", "tallies[y & 1]"), e, test),
      { weight: 4, arbitrary: of((n, to, a) => `for (let ${n}) ${to}${a});`, lanes, place, inRow.number) },
      {
        weight: 5,
        arbitrary: of(
          (n, to, t, a, b) => `for (let ${n}) ${to}${t} ? ${a} : ${b});`,
          lanes,
          place,
          inRow.test,
          inRow.number,
          inRow.number,
        ),
      },
      {
        weight: 3,
        arbitrary: of(
          (n, to, s, a, b) => `note(${a}); for (let ${n}) ${to}${s} === k ? ${a} : ${b});`,
          lanes,
          place,
          pick("x", "y", "S0"),
          pick("x + 1", "y & 3", "S0", "S1", "x - y"),
          inRow.number,
        ),
      },
      of((n, t, a) => `for (let ${n}) if (${t}) cells.set(k, ${a});`, lanes, inRow.test, inRow.number),
      // A value that is read twice, computed on before the row, and computed on again where a test has narrowed it.
      {
        weight: 4,
        arbitrary: of(
          (r, n, to, op, again, other) =>
            `{ note(${r}.get()); const v = ${r}.get(); note(${again}); for (let ${n}) ${to}v ${op} k ? ${again} : ${other}); }`,
          pick("r0", "r1"),
          lanes,
          place,
          pick("===", "===", "<=", ">"),
          pick("v + 1", "v & 5", "v * 3", "v - 2", "v >> 1"),
          pick("0", "(-1)", "v", "k"),
        ),
      },
      of((n, t) => `for (let ${n}) votes.train(k, ${t});`, lanes, inRow.test),
      {
        weight: 2,
        arbitrary: of((n, a) => `{ let sum = 0; for (let ${n}) sum += ${a}; note(sum); }`, lanes, inRow.number),
      },
      { weight: 3, arbitrary: of((t, a, b) => `if (${t}) { ${a} } else { ${b} }`, test, block, block) },
      of((t) => `if (${t}) return x < y;`, test),
      of(
        (a, t, body) => `for (let i = ${a} & 7; i < 9; i++) { note(cells.get(i)); if (${t}) break; ${body} }`,
        e,
        test,
        block,
      ),
      of((a, body) => `for (let i = ${a} & 7; i >= 0; i--) { y = (y + i) & 31; ${body} }`, e, block),
      of((a) => `if (clock.get() > LAST) note(cells.get(${a}));`, e),
    ),
  };
});

const shape = fc.record({ bits: fc.constantFrom(1, 2, 3, 4, 7, 8, 9, 15, 16, 17, 31, 32), signed: fc.boolean() });
const narrowShape = fc.record({ bits: fc.constantFrom(1, 2, 3, 4, 7, 8, 9, 16), signed: fc.boolean() });
const body = fc.array(statement, { minLength: 1, maxLength: 4 }).map((list) => list.join("\n"));
const part = fc.record({
  registers: fc.tuple(narrowShape, narrowShape, shape),
  banks: fc.tuple(shape, shape, shape),
  cells: narrowShape,
  recurring: fc.tuple(shared, shared, shared, shared),
  hooks: fc.tuple(body, body),
});

function component({ registers, banks, cells, recurring, hooks }, position) {
  const hook = (code) => `{
    let x = r0.get(), y = r1.get();
    const result = (() => { ${code.replace(/S(\d)/g, (_, n) => recurring[n])}\n return x === y; })();
    note(x); note(y);
    return result;
  }`;
  return `((state) => {
  const [r0, r1, r2] = ${JSON.stringify(registers)}.map((shape, i) => state.register("r" + i, shape));
  const shape = ${JSON.stringify(cells)};
  const cells = state.table("cells", { entries: 17, ...shape });
  const row = Array.from({ length: 13 }, (_, i) => state.register("row" + i, { ...shape, bits: Math.max(1, shape.bits - (i % 2)) }));
  const banks = ${JSON.stringify(banks)}.map((shape, i) => state.table("bank" + i, { entries: 8 + 3 * i, ...shape }));
  const votes = state.counters("votes", { entries: 16, bits: shape.bits });
  const tallies = [3, 5].map((bits) => state.counters("tally" + bits, { entries: 8, bits }));
  const [kept, notes, digest] = [[state.scratch(0), state.scratch(-3)], state.scratchTable(4), state.register("digest", { bits: 32 })];
  const note = (value) => digest.set(Math.imul(digest.get(), 31) + (value | 0));
  return {
    predict(pc, flag) ${hook(hooks[0])},
    update(pc, flag) { (() => ${hook(hooks[1])})(); note(cells.get(pc & 15) + row[3].get() + votes.get(pc & 7)); if (pc & 32) r0.set(pc >> 2); if (pc & 64) r1.set(pc >> 7); },
  };
})(state.scope("part ${position}"))`;
}

// One in four may use an index that is out of range near the end, where both ways of running must stop.
export const randomCells = fc
  .tuple(fc.array(part, { minLength: 10, maxLength: 10 }), fc.constantFrom(290, 999, 999, 999))
  .map(
    ([parts, last]) => `const LAST = ${last}, clock = state.register("clock", { bits: 16 });
const parts = [${parts.map(component).join(",\n")}];
return {
  predict({ pc, call }) { let vote = false; ${parts.map((_, i) => `vote = vote !== parts[${i}].predict(pc, call);`).join(" ")} return vote; },
  update({ pc }, taken) { ${parts.map((_, i) => `parts[${i}].update(pc, taken);`).join(" ")} },
  track() { clock.set(clock.get() + 1); },
};`,
  );
