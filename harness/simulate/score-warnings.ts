import type { Entry } from "../entries/entry.js";
import type { TraceCount } from "../ranking/score.js";
import type { Finding } from "../support/findings.js";
import { formatPercent } from "../support/numbers.js";

/** Fewer branches say little, and a predictor that is still learning may lose by less than this share of them. */
const FEWEST_BRANCHES = 100;
const MARGIN = 0.005;

const sum = (values: readonly number[]): number => values.reduce((total, value) => total + value, 0);

/** Says so if the counts are those of an entry that learns nothing. `taken` is by trace. */
export function scoreWarnings({ source }: Entry, traces: readonly TraceCount[], taken: readonly number[]): Finding[] {
  const branches = sum(traces.map(({ conditional }) => conditional));
  const misses = sum(traces.map(({ mispredictions }) => mispredictions));
  const notTaken = traces.map(({ conditional }, place) => conditional - taken[place]);
  if (branches < FEWEST_BRANCHES || misses === 0) return [];
  const lines = (source.files.get(source.main) ?? "").split("\n");
  const at = { file: source.main, line: Math.max(1, 1 + lines.findIndex((line) => /\bpredict\s*[(:,]/.test(line))) };

  const missesExactly = (counts: readonly number[]): boolean =>
    traces.every(({ mispredictions }, place) => mispredictions === counts[place]);
  const answer = missesExactly(notTaken) ? "taken" : missesExactly(taken) ? "not taken" : undefined;
  if (answer) {
    const message = `It misses exactly as often as answering "${answer}" for every branch. Check that predict reads what update writes.`;
    return [{ code: "constant-prediction", message, ...at }];
  }
  const guessing = sum(taken.map((count, place) => Math.min(count, notTaken[place])));
  if (misses - guessing <= MARGIN * branches) return [];
  const rates = `It misses ${formatPercent(misses / branches, 1)} of the branches, and always guessing the commoner direction misses ${formatPercent(guessing / branches, 1)}.`;
  return [
    {
      code: "worse-than-guessing",
      message: `${rates} Look for a test or an update that is the wrong way round.`,
      ...at,
    },
  ];
}
