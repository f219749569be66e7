import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { createMachine } from "../../harness/program/machine.js";
import { loadCompetition } from "../../harness/rules/index.js";
import * as sdk from "../../harness/sdk/index.js";
import { createDebugMachine } from "../../harness/typescript/debug/machine.js";
import { root } from "../support/environment.js";
import { auditSource } from "../support/predictors.js";
import { blockOf } from "../support/traces.js";

const { limits } = loadCompetition(root).rules;
const OPEN = { target: false, fallthrough: false };
const manual = readFileSync(join(root, "docs/sdk.md"), "utf8");
const sourceOf = (code) => ({ files: new Map([["predictor.ts", code]]), main: "predictor.ts", params: {} });
const scattered = blockOf(
  Array.from({ length: 3000 }, (_, i) => {
    const pc = Math.imul(i * i + 1, 0x9e3779b1) >>> 0;
    return { pc, taken: pc % 7 < 4 };
  }),
);

async function compile(code) {
  const audit = await auditSource(sourceOf(code), { limits, limit: null });
  expect(audit.findings).toEqual([]);
  return createMachine(audit.program);
}

async function expectSameAsPlain(code) {
  const outcome = (machine) => ({
    mispredictions: machine.run(scattered, OPEN),
    state: machine.contents().map(({ name, values }) => [name, Array.from(values)]),
  });
  expect(outcome(await compile(code))).toEqual(outcome(await createDebugMachine(sourceOf(code), limits)));
}

test("the whole library compiles, with arguments known only at run time, and acts as it does in plain JavaScript", () =>
  expectSameAsPlain(`import * as sdk from "cbp-harness/sdk";
    export default sdk.definePredictor((state) => {
      const long = sdk.createRestorableHistory(state, "long", { length: 300, symbolBits: 8 });
      const table = sdk.createHistoryTable(state, "table", { entries: 5, length: 41, symbolBits: 3 });
      const wide = sdk.createShiftRegister(state, "wide", { bits: 100, shift: 3 });
      const local = sdk.createLocalHistories(state, "local", { entries: 7, bits: 63 });
      const random = sdk.createRandom(state, "random");
      const lengths = sdk.geometricLengths({ shortest: 1, longest: 300, count: 90 });
      const folds = lengths.map((length, i) => long.fold({ length, bits: 8 + (i % 25) }));
      const tableFolds = [0, 9, 41].map((length) => table.fold({ length, bits: 31 }));
      const digest = state.register("digest", { bits: 32 });
      const add = (value: number) => digest.set(Math.imul(digest.get(), 31) + value);
      return {
        predict({ pc }) {
          const width = 1 + random.below(32);
          for (const fold of folds) add(fold.get());
          for (const fold of tableFolds) add(fold.get(pc % 5));
          add(long.at(pc % 300) + table.at(pc % 5, pc % 41));
          add(wide.slice(pc % 110, width) + local.slice(pc, pc % 70, width - 1) + wide.get() + local.get(~pc));
          add(sdk.lowBits(pc, width) + sdk.rotateLeft(pc, pc % 50, width) + sdk.foldBits(pc, width));
          add(sdk.bitAt(pc, width - 1) + sdk.clamp(pc % 9, 2, 5) + sdk.indexBits(width));
          return digest.get() % 2 === 0;
        },
        update({ pc }, taken) {
          long.push(pc);
          table.push(pc % 5, taken ? pc : false);
          wide.push(pc);
          local.push(pc, taken);
          if (random.oneIn(400)) long.save();
          if (random.oneIn(400)) long.restore();
        },
      };
    });`));

test("an age that a history does not hold is reported at the entry's own line", async () => {
  const machine = await compile(`import { createHistory, definePredictor } from "cbp-harness/sdk";
    export default definePredictor((state) => {
      const history = createHistory(state, "history", { length: 10 });
      return {
        predict: ({ pc }) => history.at(pc % 11) === 1,
        update: (_, taken) => history.push(taken),
      };
    });`);
  const message = expect.stringContaining('an age in "history" must be a whole number from 0 to 9');
  const finding = expect.objectContaining({ message, file: "predictor.ts", line: 5 });
  expect(() => machine.run(scattered, OPEN)).toThrow(expect.objectContaining({ finding }));
});

test("every example in the manual compiles and runs", async () => {
  const examples = [...manual.matchAll(/```ts\r?\n(.*?)```/gs)].map((match) => match[1]);
  expect(examples.length).toBeGreaterThan(0);
  for (const code of examples) await expectSameAsPlain(code);
});

test("the manual names everything that the SDK exports", () => {
  expect(Object.keys(sdk).filter((name) => !manual.includes(`\`${name}`))).toEqual([]);
});
