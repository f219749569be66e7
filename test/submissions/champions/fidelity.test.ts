import { readFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, describe, expect, test } from "vitest";
import { findEntries } from "../../../harness/entries/find.js";
import { runEntries } from "../../../harness/simulate/run.js";
import { resolveTraces, type TraceSet } from "../../../harness/traces/index.js";
import { realTraces, root } from "../../support/environment.js";
import { competition } from "./play.js";

const folder = join(realTraces, "cbp1");

/** One column of a table of published figures, by trace. */
function published(file, column) {
  const [header, ...rows] = readFileSync(join(folder, file), "utf8")
    .trim()
    .split(/\r?\n/)
    .map((line) => line.split("\t"));
  return Object.fromEntries(rows.map((row) => [row[0], Number(row[header.indexOf(column)])]));
}

const counts = ({ traces }) => Object.fromEntries(traces.map(({ name, mispredictions }) => [name, mispredictions]));

function expectFaithful({ mpki, traces }, mean, originalMpki) {
  expect(Math.abs(mpki / mean - 1)).toBeLessThan(0.02);
  // Written so that a trace with no published figure fails too.
  const close = (trace) => trace.mpki <= Math.max(originalMpki(trace) * 1.15, originalMpki(trace) + 0.05);
  expect(traces.filter((trace) => !close(trace))).toEqual([]);
}

function expectDocumented({ id, mpki, categories }) {
  const figures = [...categories.map((category) => category.mpki), mpki].map((figure) => figure.toFixed(3));
  const page = readFileSync(join(root, "docs/fidelity.md"), "utf8").replace(/ +/g, " ");
  expect(page).toContain(`| \`${id}\` | us | ${figures.join(" | ")} |`);
}

describe.skipIf(!realTraces)("on the 20 traces of CBP-1", () => {
  let set: TraceSet;
  beforeAll(async () => {
    set = await resolveTraces([folder]);
  }, 900_000);

  async function score(id) {
    const [result] = await runEntries(findEntries([id], competition), set, { rules: competition.rules });
    expect(result.findings).toEqual([]);
    expect(result.traces).toHaveLength(20);
    expectDocumented(result);
    return result;
  }

  test("gshare gives the counts of the kit's own", async () => {
    expect(counts(await score("gshare"))).toEqual(published("expected.tsv", "kit_gshare_mispredictions"));
  });

  test("cbp1.5 is within 0.5% of its paper, and exact where the random source plays no part", async () => {
    const result = await score("cbp1.5");
    const paper = published("expected.tsv", "cbp15_paper_mispredictions");
    expect(Math.abs(result.mpki / 3.101 - 1)).toBeLessThan(0.005);
    for (const name of ["DIST-FP-3", "DIST-FP-4", "DIST-FP-5", "DIST-INT-5", "DIST-MM-3"]) {
      expect(counts(result)[name], name).toBe(paper[name]);
    }
  });

  test("piecewise-linear is faithful to its paper", async () => {
    const paper = published("expected.tsv", "piecewise_paper_mpki");
    expectFaithful(await score("piecewise-linear"), 2.952, ({ name }) => paper[name]);
  });

  test.each([
    ["tage-sc-l-32k", 2.891],
    ["tage-sc-l-256k", 1.939],
  ])("%s is faithful to its author's program", async (id, mean) => {
    const original = published("originals.tsv", id);
    expectFaithful(await score(id), mean, ({ name, instructions }) => (1000 * original[name]) / instructions);
  });

  test("tage-sc-l-64k scores 2.45 or less", async () => {
    expect((await score("tage-sc-l-64k")).mpki).toBeLessThanOrEqual(2.45);
  });
});
