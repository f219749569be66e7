import type { Measure } from "./measure.js";

/** Whether one entry's lead over another would survive another draw of traces. */
export interface Gap {
  /** The mean of `b - a`: positive when `a` has the lower, better score. */
  difference: number;
  /** The 95% interval of that mean; null with too few traces. */
  interval: [number, number] | null;
  /** On how many traces `a` is better, and worse. */
  wins: number;
  losses: number;
  traces: number;
  verdict: "clear" | "noise" | "identical" | "too-few-traces";
}

/** With five, a coin would give one entry every trace more often than one time in twenty. */
export const FEWEST_TRACES = 6;
const RESAMPLES = 4000;
const SEED = 2004;

const drawsBySize = new Map<number, Uint16Array>();

/** How often each trace is in each resample. Every pair gets the same draws, so no verdict depends on other entries. */
function draws(traces: number): Uint16Array {
  let counts = drawsBySize.get(traces);
  if (counts) return counts;
  counts = new Uint16Array(RESAMPLES * traces);
  let state = SEED;
  for (let draw = 0; draw < counts.length; draw++) {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    counts[draw - (draw % traces) + Math.floor(((state >>> 0) / 2 ** 32) * traces)]++;
  }
  drawsBySize.set(traces, counts);
  return counts;
}

/**
 * The share of resamples to cut from each end. Cutting 2.5% is overconfident on few traces, so this is the expanded
 * percentile: the normal tail beyond Student's 97.5% point, scaled for the bootstrap's narrow variance.
 */
function tailShare(traces: number): number {
  const freedom = traces - 1;
  const z = (1.96 + 2.372 / freedom + 2.823 / freedom ** 2 + 2.556 / freedom ** 3) * Math.sqrt(traces / freedom);
  return (Math.exp((-z * z) / 2) * Math.sqrt(2 / Math.PI)) / (z + Math.sqrt(z * z + 4));
}

function bootstrapInterval(differences: Float64Array, weights: Float64Array): [number, number] {
  const traces = differences.length;
  const counts = draws(traces);
  const means = new Float64Array(RESAMPLES);
  for (let resample = 0; resample < RESAMPLES; resample++) {
    let [sum, drawn] = [0, 0];
    for (let trace = 0; trace < traces; trace++) {
      const weight = counts[resample * traces + trace] * weights[trace];
      sum += weight * differences[trace];
      drawn += weight;
    }
    means[resample] = sum / drawn;
  }
  means.sort();
  const cut = Math.floor(RESAMPLES * tailShare(traces));
  return [means[cut], means[RESAMPLES - 1 - cut]];
}

/** A seeded paired bootstrap over the per-trace scores of two entries. `set` gives the traces' weights. */
export function measureGap(a: readonly number[], b: readonly number[], set: readonly Measure[] = []): Gap {
  const differences = Float64Array.from(a, (score, trace) => b[trace] - score);
  const traces = differences.length;
  const wins = differences.filter((difference) => difference > 0).length;
  const losses = differences.filter((difference) => difference < 0).length;
  const weights = differences.map((_, trace) => set[trace]?.weight ?? 1);
  const difference =
    differences.reduce((sum, value, trace) => sum + value * weights[trace], 0) /
    weights.reduce((sum, weight) => sum + weight, 0);
  const gap = { difference, interval: null, wins, losses, traces };
  if (wins + losses === 0) return { ...gap, verdict: "identical" };
  if (traces < FEWEST_TRACES) return { ...gap, verdict: "too-few-traces" };
  const interval = bootstrapInterval(differences, weights);
  return { ...gap, interval, verdict: interval[0] > 0 || interval[1] < 0 ? "clear" : "noise" };
}

/** The verdict in plain words. `unit` follows a number, as in "MPKI". */
export function describeGap(gap: Gap, a: string, b: string, unit: string): string {
  if (gap.verdict === "identical") return `${a} and ${b} score the same on every trace.`;
  const sign = gap.difference < 0 ? -1 : 1;
  const [leader, trailer, wins] = sign > 0 ? [a, b, gap.wins] : [b, a, gap.losses];
  const amount = (value: number): string =>
    value !== 0 && Math.abs(value) < 0.001 ? value.toPrecision(1) : value.toFixed(3);
  const lead =
    `${leader} leads ${trailer} by ${amount(sign * gap.difference)} ${unit} ` +
    `and is better on ${wins} of ${gap.traces} ${gap.traces === 1 ? "trace" : "traces"}.`;
  if (!gap.interval) return `${lead} It takes ${FEWEST_TRACES} traces to tell a lead from noise.`;
  const [low, high] = gap.interval.map((end) => sign * end).sort((x, y) => x - y);
  const range = `(95% interval ${amount(low)} to ${amount(high)})`;
  return gap.verdict === "clear"
    ? `${lead} That is more than noise: the order should hold on other traces like these ${range}.`
    : `${lead} That is within noise: other traces like these could reverse the order ${range}.`;
}
