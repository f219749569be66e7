import { describe, expect, test } from "vitest";
import { noise, noiseBits, noiseWords } from "../support/noise.js";
import { audit, auditSource, limits, sourceOf } from "../support/predictors.js";

const entry = (setup, predict) => `${setup}\nreturn { update() {}, predict({ pc }) { ${predict} } };`;
const BITS = 512;
const [bits, words] = [noiseBits(BITS), noiseWords(BITS / 32)];
const DATA = `const data = ${JSON.stringify(bits)};`;
const tree = (leaves, depth = 0) =>
  leaves.length === 1
    ? leaves[0]
    : `(pc & ${1 << depth} ? ${tree(leaves.slice(leaves.length / 2), depth + 1)} : ${tree(leaves.slice(0, leaves.length / 2), depth + 1)})`;

describe("data counts as ROM however it is written", () => {
  test.each([
    ["an array in a hook", "", `return ([${words}][(pc >>> 5) & 15] >>> pc) & 1;`],
    ["booleans", `${DATA} const rom = data.map(Boolean);`, "return rom[pc & 511];"],
    [
      "strings",
      `${DATA} const rom = data.map((bit, i) => ({ a: "k" + i, b: (bit ? "k" : "j") + i }));`,
      "const row = rom[pc & 511]; return row.a === row.b;",
    ],
    ["the sign of zero", `${DATA} const rom = data.map((bit) => (bit ? 0 : -0));`, "return 1 / rom[pc & 511] > 0;"],
    [
      "which variable each chain of calls reads",
      DATA,
      `const two = [pc >> 1, pc >> 2];
      const walk = (x, at, depth) => (depth === 0 ? Math.imul(x, pc) ^ two[data[at]] : walk(walk(x, 2 * at, depth - 1), 2 * at + 1, depth - 1));
      return walk(pc, 0, 9) > 0;`,
    ],
    [
      "shared objects",
      `${DATA} const two = [{}, {}], rom = data.map((bit) => two[bit]);`,
      "return rom[pc & 511] === two[0];",
    ],
    [
      "the shapes of objects",
      `${DATA} const rom = data.map((bit) => (bit ? { yes: null } : {}));`,
      'return "yes" in rom[pc & 511];',
    ],
    [
      "the lengths of arrays",
      `${DATA} const rom = data.map((bit) => new Array(bit));`,
      "return rom[pc & 511].length > 0;",
    ],
    [
      "closures",
      `const rom = [${words}].map((word) => (at) => (word >>> at) & 1);`,
      "return rom[(pc >>> 5) & 15](pc);",
    ],
    ["a set", `const rom = new Set([${words}]);`, "return rom.has(pc);"],
    ["an object's keys", `const rom = { ${words.map((word) => `${word}: 1`)} };`, "return rom[pc] === 1;"],
    ["arguments", "const is = (pc, ...all) => all.some((word) => word === pc);", `return is(pc, ${words});`],
    ["a switch", "", `switch (pc) { ${words.map((word) => `case ${word}:`).join(" ")} return true; } return false;`],
    ["a chain of conditions", "", `return ${words.map((word) => `pc === ${word}`).join(" || ")};`],
    ["a tree of conditions", "", `return ${tree(bits.map(Boolean))};`],
    [
      "a tree without a constant leaf",
      "",
      `const yes = pc === pc, no = !yes; return ${tree(bits.map((bit) => (bit ? "yes" : "no")))};`,
    ],
    [
      "where scratch starts",
      `const rom = [${words}].map((word) => state.scratch(word));`,
      "return (rom[(pc >>> 5) & 15].get() >>> pc) & 1;",
    ],
    [
      "the sizes of scratch tables",
      `const rom = ${JSON.stringify(noise(BITS / 8))}.map((size) => state.scratchTable(size + 1));`,
      "return rom[pc & 63].entries > pc >>> 24;",
    ],
    [
      "which code is repeated",
      DATA,
      "let x = pc; data.forEach((bit) => { if (bit) x = -x; else x = Math.clz32(x) ^ pc; }); return x > 0;",
    ],
    [
      "which variable is read",
      DATA,
      "const two = [pc >> 1, pc >> 2]; let x = pc; data.forEach((bit) => { x = Math.imul(x, pc) ^ two[bit]; }); return x > 0;",
    ],
    [
      "which register is read",
      `${DATA} const two = [0, 1].map((initial) => state.register("r", { bits: 1, initial }));`,
      "let x = pc; data.forEach((bit) => { x = Math.imul(x, pc) ^ two[bit].get(); }); return x > 0;",
    ],
  ])("%s", async (_, setup, predict) => {
    const { findings, rom } = await audit(entry(setup, predict));
    expect(findings).toEqual([]);
    // A number does not pay for its leading zeros.
    expect(rom.bits).toBeGreaterThan(0.95 * BITS);
  });

  test("params and imported files", async () => {
    const main = `import rows from "./rows.json";
      export default (_, { text }) => { const rom = [...text]; return { update() {}, predict: ({ pc }) => rom[pc & 511] === "1" || rows.includes(pc) }; };`;
    const files = new Map(Object.entries({ "predictor.ts": main, "rows.json": JSON.stringify(words) }));
    const { rom } = await auditSource(
      { main: "predictor.ts", files, params: { text: bits.join("") } },
      { limits, limit: null },
    );
    expect(rom.bits).toBeGreaterThan(1.95 * BITS);
  });
});

test("a large table in a hook is charged at its size, and refused at its line", async () => {
  const report = await audit(entry("", `const rom = [${noiseWords(1500)}];\nreturn rom[pc % 1500] > pc;`), {
    limit: 33_792,
  });
  expect(report.rom.bits).toBeGreaterThanOrEqual(48_000);
  expect(report.rom.bits).toBeLessThan(48_100);
  expect(report.findings).toMatchObject([{ code: "over-budget", line: 5, message: expect.stringContaining("ROM") }]);
});

test("ROM is free up to the allowance, and costs a bit for each bit beyond", async () => {
  const body = entry(`const rom = [${noise(256)}];`, "return rom[pc & 255] > 99;");
  const { rom, bits } = await audit(body);
  expect([rom.charged, bits]).toEqual([0, 0]);
  expect(await audit(body, { romAllowanceBits: rom.bits - 1 })).toMatchObject({
    bits: 1,
    rom: { bits: rom.bits, charged: 1 },
  });
});

test("what a simple formula derives costs next to nothing", async () => {
  const setup = `const rows = Array.from({ length: 1024 }, (_, i) => ({ tag: state.register("t" + i, { bits: 9 }), id: 3 * i, way: i % 4 }));
    const ones = Array.from({ length: 4096 }, (_, i) => i.toString(2).replaceAll("0", "").length);
    const weights = state.table("weights", { entries: 400, bits: 8, signed: true });`;
  const predict = `const row = rows[pc & 1023]; let sum = row.tag.get() + row.id + row.way + ones[pc >>> 20];
    for (let i = 0; i < 100; i++) sum += weights.get(4 * i + (pc & 3)) * ((pc >> (i & 15)) & 1);
    return sum > 0;`;
  const { bits, rom } = await audit(entry(setup, predict));
  expect(bits).toBe(1024 * 9 + 400 * 8);
  expect(rom.bits).toBeLessThan(1500);
});

test("a formula of a loop's counter is not charged for the constants that unrolling makes of it", async () => {
  const predict =
    "let sum = 0; for (let i = 0; i < 100; i++) sum += ((pc >> i) & 1) * 0.97 ** i + pc / (0.3 + 0.07 * i); return sum > 9;";
  expect((await audit(entry("", predict))).rom.bits).toBeLessThan(200);
});

describe("the compressed size", () => {
  const sizeOf = async (body, params = {}) =>
    (await auditSource({ ...sourceOf(body), params }, { limits, limit: null })).compressed.bytes;
  const hex = (bytes) => Buffer.from(noise(bytes)).toString("hex");
  const plain = (name, comment = "") =>
    `const ${name} = { ${comment}\n ${name}Field: 3 };\nreturn { update() {}, predict: ({ pc }) => pc > ${name}.${name}Field };`;

  test("does not grow with names or comments, and grows with params", async () => {
    const short = await sizeOf(plain("a"));
    expect(await sizeOf(plain("aLongAndHelpfulName", `/* ${hex(9000)} */`))).toBeLessThan(short + 10);
    expect(await sizeOf(plain("a"), { data: hex(3000) })).toBeGreaterThan(short + 3000);
  });

  test("counts data that is hidden in names", async () => {
    expect(await sizeOf(`const data = Object.keys({ k${hex(20_000)}: 1 })[0];\n${plain("a")}`)).toBeGreaterThan(
      20_000 - 4096,
    );
  });

  test("cannot be dodged with a comment, whose text setup never sees", async () => {
    const { structures } = await audit(
      `const f = () => ({ /* secret */ a: 1 });\nstate.register(String(String(f).includes("secret")), { bits: 1 });\n${plain("a")}`,
    );
    expect(structures[0].name).toBe("false");
  });

  test("refuses an entry only where the rules name a limit", async () => {
    const body = `const text = "${hex(600)}"; state.register("r", { bits: text.charCodeAt(state.scope.length) % 8 + 1 });\n${plain("a")}`;
    const free = await audit(body);
    expect(free).toMatchObject({ ok: true, compressed: { limit: null } });
    expect((await audit(body, { compressedBytes: free.compressed.bytes })).ok).toBe(true);
    expect((await audit(body, { compressedBytes: free.compressed.bytes - 1 })).findings).toMatchObject([
      { code: "compressed-too-large" },
    ]);
  });

  test("params count towards the size of the source", async () => {
    const { findings } = await auditSource(
      { ...sourceOf(plain("a")), params: { text: "x".repeat(limits.sourceBytes) } },
      { limits, limit: null },
    );
    expect(findings).toMatchObject([{ code: "source-too-large", message: expect.stringContaining("params") }]);
  });
});
