import { describe, expect, test } from "vitest";
import { findEntries } from "../../../harness/entries/find.js";
import { createDebugMachine } from "../../../harness/typescript/debug/machine.js";
import { createRegisterHistories } from "../../../submissions/parts/large-corrector/histories.js";
import { BASE, createTaggedTables } from "../../../submissions/parts/partial-match/tagged-tables.js";
import { createFrequencyTable } from "../../../submissions/reference/multi-potage-sc/frequency-table.js";
import { declare } from "../../sdk/declare.js";
import { blockOf } from "../../support/traces.js";
import { competition } from "../champions/play.js";
import { coin, conditional, repeat, WATCHED } from "../champions/workloads.js";

test("tagged tables list their hits from the longest down, and forget them after the branch", () => {
  const config = { count: 30, indexBits: 2, tagBits: 27, counterBits: 3, usefulBits: 2 };
  const { built: tables, endBranch } = declare((state) => createTaggedTables(state, config));
  const probeAll = (tag) => repeat(30, (i) => tables.probe(i + 1, -1, tag));
  probeAll(-5);
  for (const table of [1, 7, 30]) tables.claim(table, table === 7);
  endBranch();

  probeAll(-5);
  expect([tables.longestHit(), ...[30, 7, 1, BASE].map(tables.hitBelow)]).toEqual([30, 7, 1, BASE, BASE]);
  expect([1, 7, 30].map(tables.counter)).toEqual([-1, 0, -1]);
  tables.setUseful(30, 3);
  tables.halveUseful();
  expect(tables.useful(30)).toBe(1);
  repeat(9, () => [tables.train(7, true), tables.train(30, false)]);
  expect([tables.counter(7), tables.counter(30), tables.useful(7), tables.useful(30)]).toEqual([3, -4, 0, 1]);
  endBranch();

  probeAll(-6);
  expect(tables.longestHit()).toBe(BASE);
});

test("the skeleton histories stand still during a tight loop, while the path moves on", () => {
  const { built: histories } = declare(createRegisterHistories);
  const run = (pc) => histories.track({ pc, conditional: true }, true);
  const read = () => [histories.path, ...histories.skeletons].map((history) => history.slice(0, 0, 32));
  for (const pc of [0x1005, 0x100d]) run(pc);
  expect(read()).toEqual([0b11, 0b11, 5]);
  for (const pc of [0x1005, 0x100d, 0x1005]) run(pc);
  expect(read()).toEqual([0b11111, 0b11, 5]);
  run(0x2001);
  expect(read()).toEqual([0b111111, 0b111, (5 << 1) ^ 1]);
});

test("each frequency bin holds branches half as common as the one before", () => {
  const { built: frequencies } = declare(createFrequencyTable);
  const runs = [1024, 512, 511, 256, 255, 8, 7, 0];
  for (const [pc, times] of runs.entries()) repeat(times, () => frequencies.count(pc));
  expect(runs.map((_, pc) => frequencies.binOf(pc))).toEqual([0, 0, 1, 1, 2, 6, 7, 7]);
});

// No trace of CBP-1 has the million mispredictions that end the ramp-up, so only these tests reach what follows it.
describe("a small poTAGE", () => {
  async function poTage(params) {
    const { source } = findEntries(["multi-potage-sc"], competition)[0];
    const main = `import { definePredictor } from "cbp-harness/sdk";
      import { createPoTage } from "./potage.js";
      export default definePredictor((state, params) => {
        const poTage = createPoTage(state, { subpaths: 1, chosenBy: () => 0, tables: 8, indexBits: 10, shortest: 2, longest: 40, ...params });
        return {
          predict: ({ pc }) => poTage.predict(pc),
          update: (_, taken) => poTage.update(taken),
          track: ({ target }, taken) => poTage.extendSubpath((target << 1) | +taken),
        };
      });`;
    const files = new Map([...source.files, [source.main, main]]);
    const machine = await createDebugMachine({ ...source, files, params }, competition.rules.limits);
    const entries = machine.contents().find(({ name }) => name === "tagged entries").values;
    return {
      run: (branches) => machine.run(blockOf(branches), { target: false, fallthrough: false }),
      claimedTables: () => [...entries].flatMap((entry, slot) => (entry === 0 ? [] : [1 + (slot >> 10)])),
      entries,
    };
  }

  test("claims an entry in every table during the ramp-up, even for a branch that it got right", async () => {
    const { run, claimedTables } = await poTage({ rampUp: 100 });
    expect(run([conditional(WATCHED, true)])).toBe(0);
    expect(claimedTables()).toEqual([1, 2, 3, 4, 5, 6, 7, 8]);
  });

  test("afterwards claims three entries, a table apart, and only on a miss", async () => {
    const { run, claimedTables } = await poTage({ rampUp: 1 });
    expect(run([conditional(WATCHED, false)])).toBe(1);
    expect(claimedTables()).toEqual([1, 3, 5]);
    expect(run([conditional(WATCHED, false)])).toBe(0);
    expect(claimedTables()).toEqual([1, 3, 5]);
  });

  test.each([1, 1000])("learns a 30-trip loop with a ramp-up of %i", async (rampUp) => {
    const { run } = await poTage({ rampUp, indexBits: 16 });
    const loop = repeat(900, (i) => conditional(WATCHED, i % 30 !== 29));
    run(loop);
    expect(run(loop)).toBe(0);
  });

  test("frees every entry at the 511th refusal", async () => {
    const { run, entries } = await poTage({ rampUp: 1, tables: 1 });
    const USEFUL = 1 << 28;
    entries.fill(USEFUL);
    const toss = coin();
    let misses = 0;
    for (let pc = WATCHED; entries[0] === USEFUL && misses < 1000; pc++) misses += run([conditional(pc, toss())]);
    expect(misses).toBe(511);
    expect(entries).not.toContain(USEFUL);
  });
});
