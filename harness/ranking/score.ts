import { byCodeUnit } from "../support/digest.js";
import { type Measure, measureOf } from "./measure.js";

export interface TraceCount extends Measure {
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

/** Arithmetic means over the traces, weighted if they have weights. */
export interface Score extends Measures {
  categories: (Measures & { name: string })[];
  traces: TraceScore[];
}

/** Adds in order of size, so that the order of the traces cannot change the last digit. */
const total = (values: number[]): number => values.sort((a, b) => a - b).reduce((sum, value) => sum + value, 0);

function meansOf(traces: readonly TraceScore[]): Measures {
  const weights = total(traces.map(({ weight = 1 }) => weight));
  const mean = (measureOn: (trace: TraceScore) => number) =>
    traces.length === 0 ? 0 : total(traces.map((trace) => measureOn(trace) * (trace.weight ?? 1))) / weights;
  const hasMpki = traces.length > 0 && traces.every(({ mpki }) => mpki !== null);
  return {
    mpki: hasMpki ? mean(({ mpki }) => mpki ?? 0) : null,
    mispredictionRate: mean((trace) => trace.mispredictionRate),
  };
}

/** Turns counts into per-trace, per-category and mean scores. */
export function scoreTraces(counts: readonly TraceCount[]): Score {
  const traces = counts.map(({ name, category, instructions, conditional, mispredictions, ...measure }) => ({
    name,
    category: category ?? null,
    instructions,
    conditional,
    mispredictions,
    mpki: instructions ? (1000 * mispredictions) / instructions : null,
    mispredictionRate: conditional > 0 ? mispredictions / conditional : 0,
    ...measureOf(measure),
  }));
  const names = [...new Set(traces.flatMap((trace) => trace.category ?? []))].sort(byCodeUnit);
  const categories = names.map((name) => ({ name, ...meansOf(traces.filter((trace) => trace.category === name)) }));
  return { ...meansOf(traces), categories, traces };
}

/** The figure that ranks: MPKI, or the misprediction rate on a set without instruction counts. Lower is better. */
export function scoreOf(measures: Measures): number {
  return measures.mpki ?? measures.mispredictionRate;
}
