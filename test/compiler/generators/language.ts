import fc from "fast-check";

const LITERALS = [
  ...[
    "0",
    "1",
    "2",
    "3",
    "7",
    "31",
    "32",
    "33",
    "255",
    "65536",
    "(-1)",
    "(-2)",
    "(-128)",
    "(-0)",
    "0.5",
    "(-0.5)",
    "1.5",
    "2.5",
    "0.1",
  ],
  ...["2147483647", "2147483648", "(-2147483648)", "(-2147483649)", "4294967295", "4294967296", "9007199254740991"],
  ...[
    "(-9007199254740991)",
    "9007199254740992",
    "1e19",
    "(-1e19)",
    "1e300",
    "5e-324",
    "NaN",
    "Infinity",
    "(-Infinity)",
  ],
];
const INPUTS = [
  ...[
    "a",
    "b",
    "c",
    "a",
    "b",
    "c",
    "pc",
    "(pc | 0)",
    "(pc & 7)",
    "((pc & 15) - 8)",
    "branch.target",
    "(branch.target >> 28)",
  ],
  ...[
    "(branch.fallthrough >>> 27)",
    "(pc / 8)",
    "small.get()",
    "wide.get()",
    "signed.get()",
    "carry.get()",
    "point.x",
    "pair[1]",
  ],
];
const BINARY = ["+", "-", "*", "+", "-", "*", "%", "&", "|", "^", "<<", ">>", ">>>"];
const COMPARISONS = ["<", "<=", ">", ">=", "===", "!==", "==", "!="];
const MATH = ["abs", "floor", "ceil", "round", "trunc", "sign", "sqrt", "fround", "clz32", "log2", "exp", "tanh"];

/** Without `/`, `**` and Object.is, nothing can see the sign of a zero, and the compiler takes another route. */
function language(seesZeroSign: boolean) {
  const pick = (items: string[]) => fc.constantFrom(...items);
  const of = (format, ...parts) => fc.tuple(...parts).map((values) => format(...values));
  return fc.letrec((tie) => {
    const [e, test, s] = [tie("number"), tie("test"), tie("statement")];
    const block = fc.array(s, { minLength: 1, maxLength: 3 }).map((list) => list.join("\n"));
    const variable = pick(["a", "b", "c", "point.x", "pair[0]", "pair[1]", "pair[pc & 1]"]);
    const trips = pick(["3", "300", "(pc & 3)", "(branch.target & 7)"]);
    const leaf = fc.oneof(pick(LITERALS), pick(INPUTS), pick(INPUTS));
    const expression = { maxDepth: 3, depthIdentifier: "expression", depthSize: "xlarge" };
    return {
      number: fc.oneof(
        expression,
        { weight: 5, arbitrary: leaf },
        {
          weight: 12,
          arbitrary: of((x, op, y) => `(${x} ${op} ${y})`, e, pick(seesZeroSign ? [...BINARY, "/", "**"] : BINARY), e),
        },
        { weight: 2, arbitrary: of((op, x) => `(${op}${x})`, pick(["-", "+", "~"]), e) },
        { weight: 3, arbitrary: of((f, x) => `Math.${f}(${x})`, pick(MATH), e) },
        { weight: 2, arbitrary: of((f, x, y) => `Math.${f}(${x}, ${y})`, pick(["min", "max", "imul"]), e, e) },
        { weight: 2, arbitrary: of((t, x, y) => `(${t} ? ${x} : ${y})`, test, e, e) },
        of((x, op, y) => `(${x} ${op} ${y})`, e, pick(["&&", "||"]), e),
        of((t) => `Number(${t})`, test),
        of((v, op) => `(${v}${op})`, variable, pick(["++", "--"])),
        of((x, y) => `(WEIGHTS[${x}] ?? ${y})`, e, e),
        of((x, y) => `(GRID[${x} & 1][${y} & 3] + BYTES[${y} & 3])`, leaf, e),
        of((x, y) => `banks[(${x} >>> 0) % 3].table.get(${y} & 3)`, e, e),
        of((x, y) => `(banks[${x} & 3]?.mix(${y}) ?? 9)`, e, e),
        of((x, y) => `shapes[${x} & 3].scaled(${y})`, e, e),
        of((x) => `new Square(${x}).area`, e),
        of((x, y) => `split(${x}, ${y}).high`, e, e),
        of((x) => `WEIGHTS.reduce((sum, w, i) => sum + w * (i & ${x}), 0)`, e),
        of((x) => `banks.findIndex(({ shift }) => shift > ${x})`, e),
        of((x) => `[a, b, c].filter((v) => v > ${x}).map((v) => v + 1).reduce((p, q) => p - q, 0)`, leaf),
        of((x, y) => `(((n = 4, ...rest) => n + rest.length)(WEIGHTS[${x} & 7], ${y}))`, e, e),
        of((x) => `(LOOKUP.get(${x}) ?? 0)`, e),
        of((x) => `notes.get(${x} & 3)`, e),
        of((x, y, i) => `[${x} | 0, c | 0, ${y} | 0].sort((p, q) => p - q)[(${i} >>> 0) % 3]`, e, e, leaf),
        of(
          (x) => `banks.toSorted((p, q) => ((${x} >> p.shift) & 3) - ((${x} >> q.shift) & 3))[0].shift`,
          pick(["pc", "branch.target"]),
        ),
        of((x, y) => `shapes[0].scaled.bind(shapes[${x} & 3])(${y})`, e, e),
        of((x, y) => `Math.max.bind(null, ${x}).call(null, ${y})`, e, e),
        of((x) => `BOUND[pc & 1](${x})`, e),
        of((x) => `Number(banks[${x} & 1].name === banks[${x} & 1].alias)`, leaf),
      ),
      test: fc.oneof(
        expression,
        pick(["branch.indirect", "branch.call", "branch.conditional", "flag.get()", "((pc & 1) === 0)", "(a < b)"]),
        { weight: 6, arbitrary: of((x, op, y) => `(${x} ${op} ${y})`, e, pick(COMPARISONS), e) },
        { weight: 2, arbitrary: of((x, op, y) => `(${x} ${op} ${y})`, test, pick(["&&", "||", "===", "!=="]), test) },
        of((x) => `!${x}`, fc.oneof(e, test)),
        of((x) => `votes.taken(${x} & 7)`, e),
        of((x) => `WEIGHTS.some((w) => w === ${x})`, e),
        of((x, y) => `(banks[${x} & 3] === banks[${y} & 3])`, e, e),
        of((x) => `(shapes[${x} & 3] instanceof Square)`, e),
        of((x, y) => (seesZeroSign ? `Object.is(${x}, ${y})` : `Number.isInteger(${x})`), e, e),
      ),
      statement: fc.oneof(
        { maxDepth: 2, depthIdentifier: "statement", depthSize: "xlarge" },
        {
          weight: 5,
          arbitrary: of(
            (v, op, x) => `${v} ${op}= ${x};`,
            variable,
            pick(["", "", "", "+", "-", "^", ">>>", "||", "&&"]),
            e,
          ),
        },
        { weight: 3, arbitrary: of((x) => `note(${x});`, e) },
        of((r, x) => `${r}.set(${x});`, pick(["small", "wide", "signed", "carry", "flag"]), e),
        of((i, t) => `votes.train(${i} & 7, ${t});`, e, test),
        of((i, j, x) => `banks[(${i} >>> 0) % 3].table.set(${j} & 3, ${x});`, e, e, e),
        of((i, x) => `banks[${i} & 1].last.set(${x}); note(banks[1].last.get()); notes.set(${i} & 3, ${x});`, leaf, e),
        of((x) => `[a, { low: b = 5 }] = [b, split(${x}, c)];`, e),
        of((t, x) => `point = ${t} ? { x: ${x} } : point;`, test, e),
        { weight: 3, arbitrary: of((t, x, y) => `if (${t}) { ${x} } else { ${y} }`, test, block, block) },
        of((t, x) => `if (${t}) return ${x};`, test, test),
        of((t) => `if (clock.get() > 1900 && ${t}) throw new Error("stop");`, test),
        of(
          (n, t, body) => `for (let i = 0; i < ${n}; i++) { c = i; if (${t}) continue; ${body} if (i > 4) break; }`,
          trips,
          test,
          block,
        ),
        of((n, body) => `{ let left = ${n} & 7; do { ${body} } while (--left > 0); }`, trips, block),
        of(
          (n, x) =>
            `{ let best = { x: 0, at: -1 }; for (let i = ${n}; i >= 0; i--) if (i % 3 === (${x} & 1)) best = { x: best.x + i, at: i }; note(best.x + best.at); }`,
          trips,
          leaf,
        ),
        of(
          (t, u, x) =>
            `outer: for (const bank of banks) { for (let j = pc & 3; j < 5; j++) { if (${t}) continue outer; if (${u}) break outer; a += bank.shift * j + ${x}; } }`,
          test,
          test,
          e,
        ),
        of(
          (x, p, q, r) =>
            `switch (${x} & 3) { case 0: { ${p} } case 1: { ${q} break; } default: { ${r} } case 3: b++; }`,
          e,
          s,
          s,
          s,
        ),
        of((body) => `banks.forEach((bank) => { a ^= bank.shift; ${body} });`, block),
        of((x) => `{ const bump = (by) => { b += by; return () => b; }; c = bump(${x})(); }`, e),
      ),
    };
  });
}

const SHARED = `
const WEIGHTS = [3, -1, 0.25, 2147483648, 7];
const GRID = [[1, 2, 3, 4], [5, -6, 7]];
const BYTES = Int8Array.of(1, -128, 127, 0);
const LOOKUP = new Map([[0, 5], [1, -7], [NaN, 2], [255, 0.5]]);
enum Sides { Triangle = 3, Square }
class Shape {
  #size; static unit = 2;
  constructor(size) { this.#size = size; }
  get size() { return this.#size; }
  scaled(by) { return this.size * by + Shape.unit; }
}
class Square extends Shape {
  sides = Sides.Square;
  get area() { return this.size * this.size + this.sides; }
  scaled(by) { return super.scaled(by) - this.area; }
}
const shapes = [new Shape(2), new Square(3), new Shape(-1.5), new Square(0)];
const BOUND = [shapes[1].scaled.bind(shapes[1]), Math.min.bind(null, 3)];
const clock = state.register("clock", { bits: 16 });
const split = (x, y = 1) => (x > y ? { low: x & 255, high: x >>> 8 } : { high: y });
`;

function component([predict, update, track]: string[], position: number) {
  const hook = (body: string) => `{
    const { pc } = branch;
    let a = small.get(), b = pc, c = 1, point = { x: 2 };
    const pair = [pc >> 4, 0];
    const result = (() => { ${body}\n return a < b; })();
    for (const value of [a, b, c, point.x, ...pair]) note(value);
    return result;
  }`;
  return `((state) => {
  const digest = state.register("digest", { bits: 32 });
  const [small, wide] = [3, 32].map((bits) => state.register("register " + bits, { bits, initial: 1 }));
  const signed = state.register("signed", { bits: 17, signed: true, initial: -5 });
  const votes = state.counters("votes", { entries: 8, bits: 3 });
  const [carry, flag, notes] = [state.scratch(0.5), state.scratch(true), state.scratchTable(4)];
  const banks = [2, 9, 20].map((shift) => ({
    shift, name: "b" + shift, alias: "b9", last: state.scratch(shift), mix: (x) => x * shift,
    table: state.table("bank " + shift, { entries: 4 + shift, bits: shift, signed: shift === 9 }),
  }));
  const note = (x) => digest.set(Math.imul(digest.get(), 31) + (x | 0) + ((x * 4096) | 0) + ((x * 2 ** -32) | 0) + (x !== x ? 77 : 0));
  return { predict(branch) ${hook(predict)}, update(branch) ${hook(update)}, track(branch) ${hook(track)} };
})(state.scope("part ${position}"))`;
}

/** The setup of a predictor made of several random parts, each with its own state and a digest of all it computes. */
export const randomPredictor = fc.boolean().chain((seesZeroSign) => {
  const body = fc
    .array(language(seesZeroSign).statement, { minLength: 1, maxLength: 4 })
    .map((list) => list.join("\n"));
  return fc.array(fc.tuple(body, body, body), { minLength: 1, maxLength: 3 }).map(
    (parts) => `${SHARED}
const parts = [${parts.map(component).join(",\n")}];
return {
  predict: (branch) => parts.reduce((vote, part) => vote !== Boolean(part.predict(branch)), false),
  update(branch) { for (const part of parts) part.update(branch); },
  track(branch) { clock.set(clock.get() + 7); for (const part of parts) part.track(branch); },
};`,
  );
});
