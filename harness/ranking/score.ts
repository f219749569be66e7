import { byCodeUnit } from "../support/digest.js";

export interface TraceCount {
  name: string;
  category?: string | null | undefined;
  /** Null where the trace does not say. */
  instructions: number | null;
  conditional: number;
  mispredictions: number;
}

export interface Measures {
  /** Mispredictions per thousand instructions; null unless every trace has an instruction count. */
  mpki: number | null;
  /** Mispredictions per conditional branch, from 0 to 1. */
  mispredictionRate: number;
}

export interface TraceScore extends TraceCount, Measures {
  category: string | null;
}

/** Arithmetic means over the traces. */
export interface Score extends Measures {
  categories: (Measures & { name: string })[];
  traces: TraceScore[];
}

/** Adds in order of size, so that the order of the traces cannot change the last digit. */
function mean(values: number[]): number {
  return values.length === 0 ? 0 : values.sort((a, b) => a - b).reduce((sum, value) => sum + value) / values.length;
}

function meansOf(traces: readonly Measures[]): Measures {
  const mpkis = traces.flatMap((trace) => trace.mpki ?? []);
  return {
    mpki: mpkis.length > 0 && mpkis.length === traces.length ? mean(mpkis) : null,
    mispredictionRate: mean(traces.map((trace) => trace.mispredictionRate)),
  };
}

/** Turns counts into per-trace, per-category and mean scores. */
export function scoreTraces(counts: readonly TraceCount[]): Score {
  const traces = counts.map(({ name, category, instructions, conditional, mispredictions }) => ({
    name,
    category: category ?? null,
    instructions,
    conditional,
    mispredictions,
    mpki: instructions ? (1000 * mispredictions) / instructions : null,
    mispredictionRate: conditional > 0 ? mispredictions / conditional : 0,
  }));
  const names = [...new Set(traces.flatMap((trace) => trace.category ?? []))].sort(byCodeUnit);
  const categories = names.map((name) => ({ name, ...meansOf(traces.filter((trace) => trace.category === name)) }));
  return { ...meansOf(traces), categories, traces };
}

/** The figure that ranks: MPKI, or the misprediction rate on a set without instruction counts. Lower is better. */
export function scoreOf(measures: Measures): number {
  return measures.mpki ?? measures.mispredictionRate;
}
