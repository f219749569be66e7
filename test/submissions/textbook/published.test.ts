import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import type { Entry } from "../../../harness/entries/entry.js";
import { loadEntry } from "../../../harness/entries/load.js";
import { runEntries } from "../../../harness/simulate/run.js";
import { resolveTraces } from "../../../harness/traces/index.js";
import { realTraces, temporaryFolder } from "../../support/environment.js";
import { competition, entryOf } from "./play.js";

function readTable(path: string) {
  const [header, ...rows] = readFileSync(join(realTraces, path), "utf8")
    .trim()
    .split("\n")
    .map((line) => line.split("\t"));
  return rows.map((row) => Object.fromEntries(header.map((name, i) => [name, row[i]])));
}

async function score(entries: Entry[], files: string[]) {
  const traces = await resolveTraces(files.map((file) => join(realTraces, file)));
  const results = await runEntries(entries, traces, { rules: competition.rules, jobs: 1 });
  expect(results.flatMap(({ findings }) => findings)).toEqual([]);
  return results;
}

/** The three predictors of NC State's ECE 463/563, chosen and sized as on its command line. */
const NC_STATE = `import { definePredictor, lowBits } from "cbp-harness/sdk";

function gshare(state, m, n) {
  const counters = state.counters("counters", { entries: 2 ** m, bits: 2 });
  const history = state.register("history", { bits: Math.max(n, 1) });
  const slot = (pc) => lowBits(pc >>> 2, m) ^ (history.get() << (m - n));
  return {
    predict: (branch) => counters.taken(slot(branch.pc)),
    update: (branch, taken) => counters.train(slot(branch.pc), taken),
    track(branch, taken) {
      if (n > 0) history.set((history.get() >> 1) | (+taken << (n - 1)));
    },
  };
}

const bimodal = (state, m) => gshare(state, m, 0);

function hybrid(state, k, m1, n, m2) {
  const chooser = state.counters("chooser", { entries: 2 ** k, bits: 2, initial: -1 });
  const global = gshare(state.scope("gshare"), m1, n);
  const plain = bimodal(state.scope("bimodal"), m2);
  const chosen = (branch) => (chooser.taken(lowBits(branch.pc >>> 2, k)) ? global : plain);
  return {
    predict: (branch) => chosen(branch).predict(branch),
    update(branch, taken) {
      const globalWasRight = global.predict(branch) === taken;
      const plainWasRight = plain.predict(branch) === taken;
      chosen(branch).update(branch, taken);
      if (globalWasRight !== plainWasRight) chooser.train(lowBits(branch.pc >>> 2, k), globalWasRight);
    },
    track: global.track,
  };
}

export default definePredictor((state, { kind, sizes }) => ({ bimodal, gshare, hybrid })[kind](state, ...sizes));
`;

describe.skipIf(!realTraces)("published results", () => {
  test("gshare, tournament and perceptron give Table 4 of Satyadharma and Tiwari's report", async () => {
    const table = readTable("cse240a/expected.tsv");
    expect(table).toHaveLength(6);
    const entries = {
      paper_gshare13_percent: entryOf("gshare", { history: 13, shift: "left", initial: -1 }),
      paper_tournament_9_10_10_percent: entryOf("tournament", {
        globalBits: 9,
        localBits: 10,
        localHistories: 1024,
        localCounterBits: 2,
      }),
      paper_perceptron_percent: entryOf("perceptron", { rows: 256, globalBits: 31, threshold: 32 }),
    };
    const files = table.map(({ trace }) => `cse240a/${trace}.bz2`);
    const results = await score(Object.values(entries), files);

    const differences = Object.keys(entries).flatMap((column, i) =>
      table.flatMap((row) => {
        const ours = results[i].traces.find(({ name }) => name === row.trace);
        const percent = ((100 * (ours?.mispredictions ?? Number.NaN)) / Number(row.conditional)).toFixed(3);
        return percent === row[column] ? [] : [[column, row.trace, percent]];
      }),
    );
    // The report prints 8.134 in this one cell, which its own rules do not give.
    expect(differences).toEqual([["paper_perceptron_percent", "int_1", "8.200"]]);
  });

  test("bimodal, gshare and hybrid predictors give NC State's validation counts exactly", async () => {
    const file = join(temporaryFolder({ "nc-state.js": NC_STATE }), "nc-state.js");
    const table = readTable("ncsu/validation.tsv");
    expect(table).toHaveLength(7);
    for (const { command, mispredictions } of table) {
      const [kind, ...rest] = command.split(" ");
      const entry = loadEntry(file, competition, { params: { kind, sizes: rest.slice(0, -1).map(Number) } });
      const [result] = await score([entry], [`ncsu/${rest.at(-1)}.gz`]);
      expect(result.traces[0].mispredictions, command).toBe(Number(mispredictions));
    }
  });

  test.each([
    { id: "gshare", reported: 8.254, tolerance: 0.0001 },
    { id: "gehl-loop", reported: 4.825, tolerance: 0.03 },
    { id: "adaptive-perceptron", reported: 5.027, tolerance: 0.08 },
  ])("$id scores about $reported on the ten traces of Saha's report", async ({ id, reported, tolerance }) => {
    const names = ["INT-1", "INT-2", "INT-3", "MM-1", "MM-2", "SERV-1", "SERV-2", "SERV-3", "SERV-4", "SERV-5"];
    const files = names.map((name) => `cbp1/DIST-${name}${name === "SERV-2" ? ".csv.xz" : ".bz2"}`);
    const [{ mpki }] = await score([entryOf(id)], files);
    expect(Math.abs(Number(mpki) / reported - 1)).toBeLessThan(tolerance);
  });
});
