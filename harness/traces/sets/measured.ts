/** Gives a set its warm-up and weights, which then travel with each trace. */
import { type Warmup, withoutWarmup } from "../../ranking/measure.js";
import type { SetRules } from "../../rules/sets.js";
import { parseWarmup, spellWarmup, WARMUP_FORMS, type WarmupLength } from "../../rules/warmup.js";
import { InputError } from "../../support/errors.js";
import { formatCount } from "../../support/numbers.js";
import { didYouMean } from "../../support/suggest.js";
import { branchesWithin } from "../store/positions.js";
import { splitAtWarmup } from "../store/split.js";
import { readBlocks } from "../store/trace-file.js";
import { countConditional } from "../store/writer.js";
import type { Trace, TraceSet } from "../trace.js";

export function warmupLength(setting: string | number): WarmupLength {
  const length = parseWarmup(setting);
  if (!length) throw new InputError(`A warm-up is ${WARMUP_FORMS}, and not "${setting}".`);
  return length;
}

function endOf(trace: Trace, length: WarmupLength): Pick<Warmup, "instructions" | "branches" | "estimated"> {
  // In whole millionths, so that 29% of 100 is 29 on every machine.
  const part = (whole: number, percent: number) =>
    Number((BigInt(whole) * BigInt(Math.round(percent * 1e6))) / 100_000_000n);
  if (trace.instructions === null) {
    if ("percent" in length)
      return { instructions: null, branches: part(trace.branches, length.percent), estimated: false };
    throw new InputError(
      `${trace.name} does not count its instructions, so give the warm-up as a percentage, such as 10%.`,
    );
  }
  const instructions = "percent" in length ? part(trace.instructions, length.percent) : length.instructions;
  if (instructions >= trace.instructions) return { instructions, branches: trace.branches, estimated: false };
  if (trace.positions)
    return { instructions, branches: branchesWithin(trace.positions, instructions), estimated: false };
  const branches = Number((BigInt(trace.branches) * BigInt(instructions)) / BigInt(trace.instructions));
  return { instructions, branches, estimated: true };
}

function conditionalAmongFirst(trace: Trace, branches: number): number {
  let count = 0;
  for (const { block, counted } of splitAtWarmup(readBlocks(trace), branches)) {
    if (counted) break;
    count += countConditional(block);
  }
  return count;
}

function warmed(trace: Trace, length: WarmupLength, setting: string): Trace {
  const end = endOf(trace, length);
  const conditional = end.branches >= trace.branches ? trace.conditional : conditionalAmongFirst(trace, end.branches);
  if (conditional === trace.conditional) {
    const size = trace.instructions === null ? "" : `, which has ${formatCount(trace.instructions)} instructions`;
    throw new InputError(
      `The warm-up leaves no conditional branch to count in ${trace.name}${size}. Choose a shorter one, such as 10%.`,
    );
  }
  return {
    ...trace,
    instructions: trace.instructions === null ? null : trace.instructions - (end.instructions ?? 0),
    conditional: trace.conditional - conditional,
    warmup: { setting, ...end, conditional },
  };
}

/** The set with this warm-up in place of any other. */
export function withWarmup(set: TraceSet, setting: string | number): TraceSet {
  const length = warmupLength(setting);
  const spelt = spellWarmup(length);
  return {
    ...set,
    traces: set.traces.map(withoutWarmup).map((trace) => (spelt ? warmed(trace, length, spelt) : trace)),
  };
}

/** Weights that name none of the traces are for another set. */
export function withWeights<Named extends { name: string }>(
  traces: Named[],
  weights: SetRules["weights"] = {},
): Named[] {
  const lacking = traces.filter(({ name }) => !Object.hasOwn(weights, name));
  if (lacking.length === traces.length) return traces;
  if (lacking.length === 0) return traces.map((trace) => ({ ...trace, weight: weights[trace.name] }));
  const unused = Object.keys(weights).filter((name) => !traces.some((trace) => trace.name === name));
  const slip = unused.find((name) => didYouMean(name, [lacking[0].name]));
  throw new InputError(
    `"sets.weights" in the rules has no weight for ${lacking[0].name}. ${slip ? `Correct "${slip}".` : "Give every trace of the set one."}`,
  );
}

export interface MeasureOptions {
  /** Overrules the rules. The set already has it. */
  warmup?: string | number | undefined;
  onWarning?: ((message: string) => void) | undefined;
}

/**
 * The set as the rules count it. They must fit the competition's own sets. Other traces may be too short for the
 * warm-up or lack a weight, and are then counted without, with a warning.
 */
export function measureByRules(set: TraceSet, rules: SetRules, options: MeasureOptions, isOwnSet: boolean): TraceSet {
  const attempt = (given: TraceSet, what: string, change: () => TraceSet): TraceSet => {
    try {
      return change();
    } catch (error) {
      if (isOwnSet || !(error instanceof InputError)) throw error;
      options.onWarning?.(`${set.name} is counted without the rules' ${what}. ${error.message}`);
      return given;
    }
  };
  const weighted = attempt(set, "weights", () => ({ ...set, traces: withWeights(set.traces, rules.weights) }));
  const { warmup } = rules;
  if (options.warmup !== undefined || warmup === undefined) return weighted;
  return attempt(weighted, "warm-up", () => withWarmup(weighted, warmup));
}
