import type { Measures } from "./index.js";

/** The figure that ranks a set, in the units in which it is shown. */
export interface Metric {
  key: "mpki" | "mispredictionRate";
  /** For a column or an axis. */
  title: string;
  /** Follows a difference of two scores. */
  unit: string;
  meaning: string;
  of(measures: Measures): number;
}

const MPKI: Metric = {
  key: "mpki",
  title: "MPKI",
  unit: "MPKI",
  meaning: "mispredictions per thousand instructions",
  of: (measures) => measures.mpki ?? 0,
};

const RATE: Metric = {
  key: "mispredictionRate",
  title: "Miss %",
  unit: "percentage points",
  meaning: "the percentage of conditional branches that are mispredicted",
  of: (measures) => 100 * measures.mispredictionRate,
};

export function metricFor(traces: readonly { instructions: number | null }[]): Metric {
  return traces.every((trace) => trace.instructions) ? MPKI : RATE;
}

export const formatScore = (score: number): string => score.toFixed(3);

/** The share of the baseline's mispredictions that are gone; null if the baseline has none. */
export function gainOver(baseline: number | undefined, score: number): number | null {
  return baseline ? 1 - score / baseline : null;
}

export function formatGain(gain: number): string {
  return `${gain > 0 ? "+" : gain < 0 ? "−" : ""}${Math.abs(gain * 100).toFixed(1)}%`;
}
