import { expect, test } from "vitest";
import { createMachine } from "../../harness/program/machine.js";
import { createDebugMachine } from "../../harness/typescript/debug/machine.js";
import { parseSnapshot } from "../../harness/typescript/setup/snapshot.js";
import { expectSameAsPlainJavaScript, limits } from "../support/predictors.js";
import { bodySource, quickAudit, quickSetUp } from "../support/quick-audit.js";

const startingWith = (initial: string, shape = "entries: 8, bits: 4, signed: true") =>
  bodySource(`const t = state.table("t", { ${shape}, initial: ${initial} });
return { predict: ({ pc }) => t.get(pc % t.entries) > 0, update: ({ pc }, taken) => t.set(pc % t.entries, +taken) };`);

/** The table's values at the start, which must be the same compiled and under `--debug`. */
async function valuesOf(source) {
  const machines = [createMachine((await quickAudit(source)).program), await createDebugMachine(source, limits)];
  const [compiled, plain] = machines.map((machine) => Array.from(machine.contents()[0].values));
  expect(compiled).toEqual(plain);
  return compiled;
}

test.each([
  ["-3", [-3, -3, -3, -3, -3, -3, -3, -3]],
  ["[7, -8, 0, 1, 2, 3, 4, 5]", [7, -8, 0, 1, 2, 3, 4, 5]],
  ["[1, 2, 3, 1, 2, 3, 1, 2]", [1, 2, 3, 1, 2, 3, 1, 2]],
  ["[1, 2, 3, 1]", [1, 2, 3, 1, 1, 2, 3, 1]],
  ["Int8Array.of(-1, 0)", [-1, 0, -1, 0, -1, 0, -1, 0]],
  ["(index) => 3 - index", [3, 2, 1, 0, -1, -2, -3, -4]],
])("initial: %s", async (initial, values) => {
  expect(await valuesOf(startingWith(initial))).toEqual(values);
});

test("a seed fills the range that is given, or else the whole range, and each seed in its own way", async () => {
  const seeded = (options: string) => valuesOf(startingWith(`{ ${options} }`, "entries: 500, bits: 3, signed: true"));
  const distinct = (values) => [...new Set(values)].sort((a, b) => a - b);
  const first = await seeded("seed: 1");
  expect(distinct(first)).toEqual([-4, -3, -2, -1, 0, 1, 2, 3]);
  expect(await seeded("seed: 2")).not.toEqual(first);
  expect(distinct(await seeded("seed: 1, min: -1, max: 0"))).toEqual([-1, 0]);
});

test("every form predicts alike compiled and plain, at every width", async () => {
  const { mispredictions } = await expectSameAsPlainJavaScript(
    bodySource(`const tables = [1, 8, 9, 17, 32].flatMap((bits) =>
  [[0, 1], (i) => (i * i) % 2 ** bits, { seed: bits }].map((initial, n) => state.table(bits + " " + n, { entries: 6, bits, initial })));
const c = state.counters("c", { entries: 6, bits: 2, initial: [-2, 1, 0] });
return {
  predict: ({ pc }) => tables.reduce((odd, t) => odd !== ((t.get(pc % 6) & 1) === 1), c.taken(pc % 6)),
  update({ pc }, taken) { c.train(pc % 6, taken); for (const t of tables) t.set(pc % 6, t.get(pc % 6) * 3 + +taken); },
};`),
  );
  expect(mispredictions).toBeGreaterThan(0);
});

test("starting values are ROM, unless they are seeded or a pattern of up to 16", async () => {
  const auditOf = (initial: string) => quickAudit(startingWith(initial, "entries: 4352, bits: 8"));
  const scattered = (period: number) => `(i) => Math.imul(((i % ${period}) + 3) ** 2, 0x9e3779b1) >>> 24`;
  const plain = await auditOf("0");
  for (const free of ["{ seed: 9 }", scattered(16), "[5, 200]"]) expect((await auditOf(free)).rom).toEqual(plain.rom);
  expect((await auditOf(scattered(17))).rom.bits).toBeGreaterThan(plain.rom.bits + 100);
  const full = await auditOf(scattered(4352));
  expect(full.rom.charged).toBeGreaterThan(4352 * 4);
  expect(full.bits).toBe(plain.bits + full.rom.charged);
});

test.each([
  ["[1, 2, 3]", "3 values for 8 entries"],
  ["[]", "0 values"],
  ["[0, 8]", "Entry 1 of"],
  ["(i) => i / 2", "is 0.5. Make it a whole number from -8 to 7"],
  ["() => {}", "is undefined"],
  ["{ seed: 1, min: 3, max: 2 }", '"max"'],
  ["{ seed: -1 }", '"seed"'],
  ["{ seed: 1, most: 2 }", "is an object"],
])("initial: %s is refused at its line", async (initial, words) => {
  expect((await quickAudit(startingWith(initial))).findings).toMatchObject([
    { code: "bad-declaration", line: 3, message: expect.stringContaining(words) },
  ]);
});

test("a snapshot whose starting values do not fit their declaration is refused", async () => {
  const { snapshot } = await quickSetUp(startingWith("[1, 2]"));
  const parsed = (change: object) =>
    parseSnapshot(JSON.stringify({ ...snapshot, declarations: [{ ...snapshot.declarations[0], ...change }] }), 10);
  expect(parsed({})).toEqual(snapshot);
  const forgeries = [
    ...[[8], [-9], [0.5], ["1"], [null], [], new Array(9).fill(0)].map((values) => ({ fill: { values } })),
    { fill: { seed: 1, min: -9, max: 0 } },
    { fill: { seed: 1, min: 0, max: 8 } },
    { fill: { seed: 1, min: 1, max: 0 } },
    { fill: { seed: 1, min: 0, max: 1, values: [1] } },
    { initial: 1 },
    { kind: "scratchTable", bits: 32 },
    { kind: "statistic", entries: 1 },
  ];
  expect(forgeries.filter(parsed)).toEqual([]);
});
