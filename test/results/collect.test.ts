import { randomUUID } from "node:crypto";
import { rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { findEntries } from "../../harness/entries/find.js";
import { collectResults, storeCollected } from "../../harness/results/collect.js";
import { describeTraceSet } from "../../harness/results/described-set.js";
import { readStoredResults, writeStoredResults } from "../../harness/results/stored.js";
import { loadCompetition } from "../../harness/rules/index.js";
import { runEntries } from "../../harness/simulate/run.js";
import { competitionFolder, entryFiles, manifest, predictor, TRACE_FILES } from "../support/entries.js";

/** A predictor whose results no cache holds. */
const fresh = (...hooks) => `${predictor(...hooks)}// ${randomUUID()}\n`;

function contest(files) {
  const root = competitionFolder({ ...TRACE_FILES, ...files });
  const competition = loadCompetition(root);
  const entrants = () => findEntries([], competition).filter((entry) => !entry.bundled);
  async function update(options = {}, spec = join(root, "set")) {
    const set = await describeTraceSet([spec], competition, {});
    const collected = await collectResults(entrants(), set, competition, { jobs: 1, ...options });
    storeCollected(root, collected);
    return { ...collected, byId: Object.fromEntries(collected.results.entries.map((entry) => [entry.id, entry])) };
  }
  const write = (path, text) => writeFileSync(join(root, "submissions", path), text);
  return { root, competition, entrants, update, write };
}

test("only what is new or changed is simulated, and a withdrawn entry leaves the board", async () => {
  const { root, update, write } = contest({ ...entryFiles("a", fresh()), ...entryFiles("b", fresh()) });
  const first = await update();
  expect(first.simulated).toEqual(["a", "b"]);
  expect(first.byId.a).toMatchObject({ status: "scored", bits: 32, mispredictions: [100, 1, 200, 0] });
  expect(first.byId.a.storage).toEqual([{ name: "table", bits: 32, entries: 16, width: 2 }]);

  write("b/predictor.ts", fresh("return false;"));
  write("a/submission.json", manifest({ name: "Renamed" }));
  const second = await update();
  expect(second.simulated).toEqual(["b"]);
  expect([second.byId.a.name, second.byId.b.mispredictions]).toEqual(["Renamed", [300, 0, 400, 100]]);

  rmSync(join(root, "submissions/b"), { recursive: true });
  await update();
  expect(readStoredResults(root, "set").entries.map(({ id }) => id)).toEqual(["a"]);
});

test("stored results need no traces, and a new entry says that it does", async () => {
  const { root, competition, update, write } = contest(entryFiles("a", fresh()));
  await update();
  rmSync(join(root, "set"), { recursive: true });
  expect((await update({}, "set")).byId.a.status).toBe("scored");

  competition.rules.limits.sourceBytes++;
  expect((await update({}, "set")).byId.a.mispredictions).toEqual([100, 1, 200, 0]);

  write("a/predictor.ts", fresh());
  await expect(update({}, "set")).rejects.toThrow(/needed to score a\..*--no-simulate/s);
  expect((await update({ tracesOptional: true }, "set")).waiting).toEqual(["a"]);
});

test("without simulating, cached counts are used, and an outdated result is kept apart and on disk", async () => {
  const { root, competition, entrants, update, write } = contest(entryFiles("a", fresh()));
  await update();
  write("a/predictor.ts", fresh("return true;"));
  expect(await update({ simulate: () => false })).toMatchObject({
    waiting: ["a"],
    simulated: [],
    results: { entries: [] },
  });
  expect(readStoredResults(root, "set").entries[0].mispredictions).toEqual([100, 1, 200, 0]);

  const set = await describeTraceSet([join(root, "set")], competition, {});
  await runEntries(entrants(), await set.open([]), { rules: competition.rules, jobs: 1 });
  const { byId, simulated } = await update({ simulate: () => false });
  expect([byId.a.mispredictions, simulated]).toEqual([[100, 500, 200, 0], []]);
});

test("a smaller budget refuses an entry that was scored, and a fixed manifest is noticed", async () => {
  const { competition, update, write } = contest(entryFiles("a", fresh(), { track: "65k" }));
  expect((await update()).byId.a).toMatchObject({ status: "refused", findings: [{ code: "unknown-track" }] });
  write("a/submission.json", manifest());
  expect((await update()).byId.a.status).toBe("scored");
  competition.rules.tracks["64k"] = { bits: 31, allowance: 0 };
  expect((await update()).byId.a).toMatchObject({ status: "refused", bits: 32, mispredictions: [] });
});

test("an entry that fails is stored with the reason, and is tried again only on request", async () => {
  const { update } = contest({ ...entryFiles("a", fresh("return table.taken(branch.pc + 99);")), ...entryFiles("b") });
  const { byId } = await update();
  expect(byId.a).toMatchObject({ status: "failed", findings: [{ file: "predictor.ts", line: 5 }] });
  expect(byId.b.status).toBe("scored");
  expect((await update()).simulated).toEqual([]);
  expect((await update({ recheck: true })).simulated).toEqual(["a"]);
});

test("counts are replaced when the cache is off or the scoring version is another", async () => {
  const { root, update } = contest(entryFiles("a"));
  const { results, byId } = await update();
  const tamper = (fields) =>
    writeStoredResults(root, { ...results, entries: [{ ...byId.a, mispredictions: [0, 0, 0, 0], ...fields }] });
  tamper({});
  expect((await update()).byId.a.mispredictions).toEqual([0, 0, 0, 0]);
  expect((await update({ cache: false })).byId.a).toEqual(byId.a);
  tamper({ scoring: 0 });
  expect((await update()).byId.a).toEqual(byId.a);
});

test("other traces in a folder of the same name do not replace stored results", async () => {
  const { root, update } = contest({ "other/set/FP-1.csv": TRACE_FILES["set/FP-1.csv"] });
  await update();
  await expect(update({}, join(root, "other/set"))).rejects.toThrow(/results\/set is for others/);
});
