import { readStoredResults } from "../harness/results/stored.js";
import { plural } from "../harness/support/numbers.js";
import { packageRoot } from "../harness/support/paths.js";
import type { Row } from "./section.js";

const sum = (values: number[]): number => values.reduce((total, value) => total + value, 0);

/** Ranks less their mean. Equal values share the mean of their ranks. */
function centredRanks(values: number[]): number[] {
  return values.map((value) => sum(values.map((other) => Math.sign(value - other))) / 2);
}

export function spearman(first: number[], second: number[]): number {
  const [a, b] = [centredRanks(first), centredRanks(second)];
  const dot = (x: number[], y: number[]): number => sum(x.map((value, i) => value * y[i]));
  return dot(a, b) / Math.sqrt(dot(a, a) * dot(b, b));
}

/** The mean MPKI of each bundled entry with a stored score on a set. */
function storedScores(set: string): Map<string, number> {
  const results = readStoredResults(packageRoot, set);
  if (!results) throw new Error(`No results are stored for ${set}. Run \`npx cbp leaderboard --traces ${set}\`.`);
  const mpki = (counts: number[]): number =>
    sum(results.traces.map(({ instructions }, i) => (1000 * counts[i]) / Number(instructions))) / counts.length;
  const bundled = results.entries.filter(({ kind, status }) => kind !== "entrant" && status === "scored");
  return new Map(bundled.map(({ id, mispredictions }) => [id, mpki(mispredictions)]));
}

/** How alike the starter set and CBP-1 rank the bundled entries. */
export async function* starter(): AsyncIterable<Row> {
  const sets = [storedScores("starter"), storedScores("cbp1")];
  const ids = [...sets[0].keys()].filter((id) => sets[1].has(id));
  const [ours, standard] = sets.map((scores) => ids.map((id) => scores.get(id) as number));
  const value = spearman(ours, standard);
  const note = `Spearman's, ${value.toFixed(3)} over the stored results of ${plural(ids.length, "entry")}`;
  yield { label: "rank correlation of starter with cbp1", value, unit: "", note };
}
