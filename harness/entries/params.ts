import { InputError } from "../support/errors.js";
import type { EntryParams } from "./entry.js";

const NUMBER = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$|^0x[\da-f]+$|^0b[01]+$/i;

/** A number, or JSON (`true`, `[4,8]`, `"12"`), or else the text itself. */
export function parseParamValue(text: string): unknown {
  if (NUMBER.test(text)) {
    if (!Number.isFinite(Number(text))) throw new InputError(`The parameter value ${text} is too large for a number.`);
    return Number(text);
  }
  try {
    return JSON.parse(text);
  } catch {
    if (!/^[[{"]/.test(text)) return text;
    throw new InputError(
      `The parameter value ${text} is not valid JSON. Quote it for the shell: --param 'sizes=[4,8]'.`,
    );
  }
}

/** Reads `key=value` pairs, as `--param` takes them. */
export function parseParams(pairs: readonly string[]): EntryParams {
  const params = new Map<string, unknown>();
  for (const pair of pairs) {
    const [, key, value] = /^\s*([^=\s]+)\s*=(.+)$/s.exec(pair) ?? [];
    if (!key) throw new InputError(`--param needs key=value, such as --param history=12, not "${pair}".`);
    if (params.has(key))
      throw new InputError(`--param ${key} is given twice. To try several values, use \`cbp sweep\`.`);
    params.set(key, parseParamValue(value.trim()));
  }
  return Object.fromEntries(params);
}
