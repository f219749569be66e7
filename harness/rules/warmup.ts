import { parseInstructions } from "../support/numbers.js";

/** How much of each trace only trains the predictor. */
export type WarmupLength = { instructions: number } | { percent: number };

export const WARMUP_FORMS = "a number of instructions, such as 500000 or 10M, or a percentage below 100, such as 10%";

export function parseWarmup(setting: string | number): WarmupLength | undefined {
  const percent = /^(\d{1,2}(?:\.\d{1,6})?) ?%$/.exec(String(setting).trim())?.[1];
  if (percent !== undefined) return { percent: Number(percent) };
  const instructions = parseInstructions(String(setting).trim());
  return instructions === undefined ? undefined : { instructions };
}

/** One spelling for each length, or `undefined` for none at all. */
export function spellWarmup(length: WarmupLength | undefined): string | undefined {
  if (!length || Object.values(length)[0] === 0) return undefined;
  return "percent" in length ? `${length.percent}%` : String(length.instructions);
}
