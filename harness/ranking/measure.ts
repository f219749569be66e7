import { formatCount } from "../support/numbers.js";

/** The start of a trace that trains a predictor, and is not counted. */
export interface Warmup {
  /** What was asked for: a number of instructions, or a percentage such as `10%`. */
  setting: string;
  instructions: number | null;
  branches: number;
  conditional: number;
  /** Whether the trace does not say where its instructions fall, so that they were taken to be spread evenly. */
  estimated: boolean;
}

/** How a trace counts in its set. With a warm-up, the trace's `instructions` and `conditional` are those after it. */
export interface Measure {
  warmup?: Warmup | undefined;
  /** Its share in the set's means, relative to the other traces' weights. Without any, all count alike. */
  weight?: number | undefined;
}

/** The measure alone, with no keys for what is not set. */
export function measureOf({ warmup, weight }: Measure): Measure {
  return { ...(warmup && { warmup }), ...(weight !== undefined && { weight }) };
}

/** The same for two traces exactly when a count on one holds for the other. Weights change no count. */
export function countedPart({ digest, warmup }: Measure & { digest: string }): string {
  return warmup?.branches ? `${digest}-${warmup.branches}` : digest;
}

/** The trace's counts from its very start. */
export function withoutWarmup<Counts extends Measure & { instructions: number | null; conditional: number }>(
  trace: Counts,
): Counts {
  const { warmup, ...rest } = trace;
  if (!warmup) return trace;
  const instructions = trace.instructions === null ? null : trace.instructions + (warmup.instructions ?? 0);
  return { ...rest, instructions, conditional: trace.conditional + warmup.conditional } as Counts;
}

/** As in "the first 10% of each trace". */
export function warmupInWords(setting: string): string {
  return `the first ${setting.endsWith("%") ? setting : `${formatCount(Number(setting))} instructions`} of each trace`;
}

const MAX_WEIGHTS_SHOWN = 12;

/** Sentences on the set's warm-up and weights. There are none if it has neither. */
export function describeMeasure(traces: readonly (Measure & { name: string })[]): string[] {
  const sentences: string[] = [];
  const setting = traces[0]?.warmup?.setting;
  if (setting) sentences.push(`The warm-up, ${warmupInWords(setting)}, trains the predictor and is not counted.`);
  if (traces.some(({ warmup }) => warmup?.estimated))
    sentences.push("Where it ends is estimated, by spreading a trace's instructions evenly over its branches.");
  if (traces.some(({ weight }) => weight !== undefined)) {
    const weights = traces.slice(0, MAX_WEIGHTS_SHOWN).map(({ name, weight }) => `${name} ${weight}`);
    const more = traces.length > MAX_WEIGHTS_SHOWN ? `, and ${traces.length - MAX_WEIGHTS_SHOWN} more` : "";
    sentences.push(`The means are weighted: ${weights.join(", ")}${more}.`);
  }
  return sentences;
}
