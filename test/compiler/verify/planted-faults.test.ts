// Breaks the optimiser on purpose, after each pass in turn. Whatever it then emits, the guarantees must hold.
import { describe, expect, test } from "vitest";
import { assemble } from "../../../harness/compiler/assemble/frame.js";
import { emitStep } from "../../../harness/compiler/emit/step.js";
import { bodiesOf, forEachStatement } from "../../../harness/compiler/ir.js";
import { PASSES } from "../../../harness/compiler/optimise/passes.js";
import { verify } from "../../../harness/compiler/verify/verify.js";
import { IDS, SCRATCH } from "../../../harness/program/layout.js";
import { CONDITIONAL, TAKEN } from "../../../harness/traces/block.js";
import { compilerFor } from "../../support/passes.js";
import { variedBlock } from "../../support/predictors.js";

const { withPasses, layout } = await compilerFor(`
  const cells = state.table("cells", { entries: 12, bits: 3 });
  const weights = state.table("weights", { entries: 16, bits: 5, signed: true });
  const drift = state.table("drift", { entries: 4, bits: 4, signed: true });
  const banks = [3, 6].map((bits, i) => state.counters("bank" + i, { entries: 5 + 6 * i, bits }));
  const folds = [3, 9, 5, 11, 4, 7, 2, 12].map((bits, i) => state.register("fold" + i, { bits }));
  const [last, notes] = [state.register("last", { bits: 4 }), state.scratchTable(2)];
  return {
    predict({ pc }) {
      notes.set(pc & 1, (pc >>> 3) % 12);
      return cells.get(notes.get(0)) + banks[pc & 1].get(pc % 5) + weights.get(last.get()) > 2;
    },
    update({ pc, target }, taken) {
      cells.set(notes.get(1), pc + last.get());
      banks[target & 1].train(target % 5, taken);
      banks[1].set(pc % 11, target);
      for (let i = 0; i < 8; i++) weights.set((pc & 8) + i, Math.max(-16, Math.min(15, weights.get((pc & 8) + i) + (taken ? 3 : -2))));
      for (const fold of folds) fold.set((fold.get() << 1) ^ (fold.get() >> 2) ^ Number(taken));
      for (let i = 0; i < 4; i++) drift.set(i, drift.get(i) + 3);
      last.set(pc >> 2);
      cells.set((target & 31) === 31 ? 12 : 0, 1);
    },
  };`);

function all(step, wanted) {
  const found = [];
  forEachStatement(step, (statement) => wanted(statement) && found.push(statement));
  return found;
}

const asCopy = (statement, source) =>
  Object.assign(statement, { kind: "compute", operator: "copy", operands: [source] });
const isCompute = (operators) => (statement) => statement.kind === "compute" && operators.test(statement.operator);
const constantsOf = (pack) =>
  pack.kind === "operation" ? pack.inputs.flatMap(constantsOf) : pack.kind === "constant" ? [pack] : [];

function remove(body, unwanted) {
  if (body.includes(unwanted)) body.splice(body.indexOf(unwanted), 1);
  for (const statement of body) for (const inner of bodiesOf(statement)) remove(inner, unwanted);
}

/** Each gives the places where it can be planted, and plants it at one. */
const FAULTS = {
  "a range too narrow": [
    (statement) => statement.kind === "load" || statement.kind === "check" || isCompute(/^(<<|&)$/)(statement),
    (statement) => {
      const narrow = { least: 0, most: 1, whole: true };
      if (statement.kind === "load") statement.range = narrow;
      statement.known &&= statement.known.with(statement.kind === "load" ? 1 : 0, narrow);
    },
  ],
  "a dropped mask": [isCompute(/^(&|>>|%|min|max)$/), (statement) => asCopy(statement, statement.operands[0])],
  "a dropped check": [({ kind }) => kind === "check", (statement) => asCopy(statement, statement.index)],
  "swapped lanes": [
    ({ kind }) => kind === "packedStore",
    (statement) => {
      for (const constant of constantsOf(statement.pack)) constant.lanes.reverse();
    },
  ],
  "a vector's mask dropped": [
    ({ kind }) => kind === "packedStore",
    (statement) => Object.assign(statement, { pack: statement.pack.inputs[0] }),
  ],
  "a vector at the wrong address": [({ kind }) => kind === "packedStore", (statement) => statement.accesses.reverse()],
  "the outcome taken for an address": [
    ({ input }) => input === "pc",
    (statement) => Object.assign(statement, { input: { flag: TAKEN } }),
  ],
  "a score dropped": [({ kind }) => kind === "score", (statement, step) => remove(step, statement)],
};

const block = variedBlock(80);
// These branches would end the run on an index that is truly out of range, and so come last.
const isLast = (id) => Number((block.records[4 * id + 1] & 31) === 31);
const ordered = [...block.ids].sort((a, b) => isLast(a) - isLast(b));

/** Runs a module on memory of its own, and says which guarantee it is seen to break. It asks the verifier nothing. */
function breach({ wasm, memoryBytes }) {
  const memory = new WebAssembly.Memory({ initial: memoryBytes / 65_536 });
  const fault = () => {
    throw new RangeError("stopped");
  };
  const { run } = new WebAssembly.Instance(new WebAssembly.Module(wasm), {
    host: { memory, fault, "%": (a, b) => a % b },
  }).exports;
  const bytes = new Uint8Array(memory.buffer);
  const view = new DataView(memory.buffer);
  const step = (id, flip) => {
    const record = block.records.slice(4 * id, 4 * id + 4);
    record[3] ^= flip;
    new Uint32Array(memory.buffer).set(record);
    view.setUint16(IDS, 0, true);
    return run(1, -1, -1);
  };
  const declared = new Set(
    layout.areas.flatMap(({ address, entries, stride }) =>
      Array.from({ length: entries * stride }, (_, i) => address + i),
    ),
  );
  const end = layout.end + 128;
  const undeclared = Array.from({ length: end - SCRATCH }, (_, i) => SCRATCH + i).filter(
    (address) => !declared.has(address),
  );
  const fresh = bytes.slice(SCRATCH, end);
  try {
    for (const id of ordered) {
      const before = bytes.slice(SCRATCH, end);
      const otherMiss = step(id, TAKEN);
      bytes.set(before, SCRATCH);
      if (step(id, 0) + otherMiss !== Number((block.records[4 * id + 3] & CONDITIONAL) > 0))
        return "the count depends on the outcome";
      if (undeclared.some((address) => bytes[address] !== fresh[address - SCRATCH]))
        return "memory that is not declared is written";
      for (const { address, entries, stride, bits, signed } of layout.areas.filter(({ use }) => use === "state")) {
        for (let entry = 0; entry < entries; entry++) {
          const value = view[`get${signed ? "Int" : "Uint"}${8 * stride}`](address + entry * stride, true);
          if (value !== (signed ? (value << (32 - bits)) >> (32 - bits) : value % 2 ** bits))
            return "a cell keeps too many bits";
        }
      }
    }
  } catch (error) {
    if (error.message !== "stopped") return "an access leaves the memory";
  }
  return undefined;
}

/** Compiles with the fault at its nth place. Undefined if there are not that many. */
function planted([wanted, plant], afterPass, nth) {
  let outcome = null;
  const planting = (step) => {
    // The trips of an unrolled loop are one place, so a fault takes in a whole row.
    const placeOf = (statement) => `${statement.site?.at ?? statement.accesses?.[0].base} ${statement.operator}`;
    const candidates = all(step, wanted);
    const place = [...new Set(candidates.map(placeOf))][nth];
    for (const victim of candidates) if (placeOf(victim) === place) plant(victim, step);
    outcome = place && {};
  };
  const unchecked = (step) => {
    if (!outcome) return;
    const emitted = emitStep(step, layout, false);
    outcome.complaints = verify(emitted, layout);
    outcome.unchecked = assemble(emitted, {
      areas: layout.areas,
      stateEnd: layout.end,
      observe: false,
      workLimit: null,
      fuel: 2 ** 20,
    });
  };
  const compiled = withPasses([...PASSES.toSpliced(afterPass + 1, 0, { run: planting }), { run: unchecked }]);
  return outcome && { ...outcome, ...compiled };
}

test("the entry itself passes the verifier with no guard, and breaks nothing", () => {
  const { complaints, program } = planted([() => true, () => {}], 0, 0);
  expect([complaints, breach(program)]).toEqual([[], undefined]);
});

describe.each(Object.keys(FAULTS))("%s", (name) => {
  test("is refused wherever it breaks a guarantee, and what is scored in the end breaks none", () => {
    let harmful = 0;
    for (const [position, pass] of PASSES.entries()) {
      for (let nth = 0; ; nth++) {
        const outcome = planted(FAULTS[name], position, nth);
        if (!outcome) break;
        const where = `place ${nth} after ${pass.name}`;
        if (outcome.unchecked && WebAssembly.validate(outcome.unchecked.wasm) && breach(outcome.unchecked)) {
          harmful++;
          expect(outcome.complaints, where).not.toEqual([]);
        }
        if (outcome.program) expect(breach(outcome.program), where).toBeUndefined();
        else expect(outcome.findings[0].code, where).toBe("compiler-fault");
      }
    }

    expect(harmful).toBeGreaterThan(0);
  });
});
