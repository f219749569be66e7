import fc from "fast-check";
import { expect, test } from "vitest";
import { createMachine } from "../../../harness/program/machine.js";
import { EntryError } from "../../../harness/support/errors.js";
import { compile } from "../../../harness/typescript/compile.js";
import { parseSnapshot } from "../../../harness/typescript/setup/snapshot.js";
import { parseScript } from "../../../harness/typescript/syntax.js";
import { audit, limits, NOTHING_CONCEALED, setUp, sourceOf, variedBlock } from "../../support/predictors.js";

const BODY = `
  class Bank { #table = state.counters("t", { entries: 8, bits: 3 }); get table() { return this.#table; } }
  class Tagged extends Bank { shifts = Int8Array.of(1, 2); }
  const banks = [new Tagged(), new Tagged()];
  const [history, note, notes] = [state.register("h", { bits: 5 }), state.scratch(false), state.scratchTable(2)];
  const slot = ((mask, pc) => (pc ^ history.get()) & mask).bind(null, 7);
  return {
    predict: ({ pc }) => banks[pc & 1].table.taken(slot(pc)) !== note.get(),
    update({ pc }, taken) {
      for (const { table, shifts } of banks) table.train(slot(pc >> shifts[pc & 1]), taken);
      notes.set(1, Math.abs(pc));
      history.set(history.get() * 2 + taken + notes.get(1));
    },
  };`;

function placesIn(value, places = []) {
  for (const key of Object.keys(value)) {
    places.push([value, key]);
    if (typeof value[key] === "object" && value[key] !== null) placesIn(value[key], places);
  }
  return places;
}

test("a forged snapshot is refused, or compiles to a program that keeps within the widths it declares", async () => {
  const { script, snapshot: honest } = await setUp(sourceOf(BODY));
  const syntax = parseScript(script);

  const kinds = [
    "object",
    "array",
    "function",
    "bound",
    "builtin",
    "handle",
    "operation",
    "opaque",
    "table",
    "scratch",
    "register",
  ];
  const forgery = fc.oneof(
    fc.integer({ min: -1, max: 40 }),
    fc.nat(honest.nodes.length).map((ref) => ({ ref })),
    fc.constantFrom(...syntax.definitions.keys()),
    fc.constantFrom(
      ...kinds,
      "set",
      "train",
      "length",
      "each",
      "Array.prototype.map",
      "__proto__",
      0.5,
      2 ** 40,
      null,
      true,
      [],
      undefined,
    ),
  );
  const outcomes = new Set();
  const property = fc.property(fc.array(fc.tuple(fc.nat(), forgery), { minLength: 1, maxLength: 3 }), (edits) => {
    const forged = structuredClone(honest);
    const places = placesIn(forged);
    for (const [position, value] of edits) {
      const [holder, key] = places[position % places.length];
      holder[key] = value;
    }
    const snapshot = parseSnapshot(JSON.stringify(forged), limits.declarations);
    if (!snapshot) return void outcomes.add("malformed");
    try {
      const { program, findings } = compile(snapshot, script, syntax, { observe: false, workLimit: null });
      outcomes.add(program ? "compiled" : "refused");
      expect(findings.filter(({ code }) => code === "compiler-fault")).toEqual([]);
      if (!program) return void expect(findings).not.toEqual([]);
      const machine = createMachine(program);
      machine.run(variedBlock(50), NOTHING_CONCEALED);
      const declared = snapshot.declarations.filter(({ kind }) => !kind.startsWith("scratch"));
      machine.contents().forEach(({ values }, position) => {
        expect(values).toHaveLength(declared[position].entries);
        expect(Math.max(...values) - Math.min(0, ...values)).toBeLessThan(2 ** declared[position].bits);
      });
    } catch (error) {
      if (!(error instanceof EntryError)) throw error;
    }
  });
  fc.assert(property, {
    seed: Number(process.env.CBP_FUZZ_SEED ?? 2014),
    numRuns: Number(process.env.CBP_FUZZ_RUNS ?? 1500),
  });
  expect([...outcomes].sort()).toEqual(["compiled", "malformed", "refused"]);
}, 900_000);

test("an entry that rewrites its own report gets the smaller table that it claims", async () => {
  const { bits, program } = await audit(`
    const table = state.table("t", { entries: 1024, bits: 32 });
    Object.prototype.toJSON = function () { return this.kind === "table" ? { ...this, entries: 1, bits: 1 } : this; };
    return { predict: () => true, update({ pc }) { table.set(pc & 1023, -1); } };`);
  expect(bits).toBe(1);
  expect(() => createMachine(program).run(variedBlock(50), NOTHING_CONCEALED)).toThrow("out of range");
});
