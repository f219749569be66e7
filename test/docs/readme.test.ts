import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { root } from "../support/environment.js";

const readJson = (...path: string[]) => JSON.parse(readFileSync(join(root, ...path), "utf8"));
const withCommas = (count: number) => count.toLocaleString("en-US");

const RESULTS = "leaderboard/results/cbp1";
const readme = readFileSync(join(root, "README.md"), "utf8");
const prose = readme.replace(/\s+/g, " ");
const rules = readJson("rules/competition.json");
const { traces } = readJson(RESULTS, "set.json");

function meanMpki(mispredictions: number[]): number {
  const perTrace = mispredictions.map((count, place) => (1000 * count) / traces[place].instructions);
  return perTrace.reduce((sum, mpki) => sum + mpki, 0) / traces.length;
}

const bundled = readdirSync(join(root, RESULTS, "entries"))
  .map((file) => readJson(RESULTS, "entries", file))
  .filter(({ kind }) => kind === "reference" || kind === "textbook")
  .map(({ id, bits, mispredictions }) => ({ id, bits, mpki: meanMpki(mispredictions) }))
  .sort((a, b) => a.mpki - b.mpki || a.bits - b.bits);

/** The cells of the README's table row that starts with this track. */
function rowOf(track: string): string[] {
  const line = readme.split("\n").find((text) => text.startsWith(`| \`${track}\``)) ?? "";
  return line
    .split("|")
    .slice(1, -1)
    .map((cell) => cell.trim());
}

test.each(Object.keys(rules.tracks))("the README gives the limit and the best stored result of track %s", (track) => {
  const { bits, allowance = 0 } = rules.tracks[track];
  const limit = bits === null ? null : bits + allowance;
  const best = bundled.find((entry) => limit === null || entry.bits <= limit);
  expect(rowOf(track)).toEqual([
    `\`${track}\``,
    limit === null ? `${rules.limits.stateMegabytes / 1024} GB of memory` : withCommas(limit),
    expect.any(String),
    `\`${best.id}\``,
    withCommas(best.bits),
    best.mpki.toFixed(3),
  ]);
});

test("the README quotes no score outside that table", () => {
  expect(readme.match(/\b\d+\.\d{3}\b/g)).toHaveLength(Object.keys(rules.tracks).length);
});

test("the README's other counts are those of the stored results and the rules", () => {
  const gshare = bundled.find(({ id }) => id === "gshare");
  expect(prose).toContain(`uses ${withCommas(gshare.bits)} bits`);
  expect(prose).toContain(`free up to ${withCommas(rules.limits.romAllowanceBits)} bits`);
  expect(prose).toContain(`the ${bundled.length} bundled entries`);
  expect(prose).toContain(`the ${traces.length} traces`);
});
