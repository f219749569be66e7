import type { EntryParams } from "../entries/entry.js";
import { parseParamValue } from "../entries/params.js";
import { InputError } from "../support/errors.js";
import { formatCount } from "../support/numbers.js";

/** The values to try, by parameter. */
export type Grid = ReadonlyMap<string, readonly unknown[]>;

export const MOST_COMBINATIONS = 2000;

const NUMBER = String.raw`-?\d+(?:\.\d+)?`;
const RANGE = new RegExp(`^(${NUMBER})\\s*\\.\\.\\s*(${NUMBER})(?::(x?)(${NUMBER}))?$`);
const EXAMPLES = "such as history=8..20, history=8..20:4, entries=256..4096:x2 or bits=2,3";

function refuseSize(what: string): never {
  throw new InputError(
    `${what}, and a sweep takes at most ${formatCount(MOST_COMBINATIONS)}. Try a coarser step first.`,
  );
}

/** Splits at the commas that are outside brackets and quotes, so that a value may be a JSON list. */
function splitList(text: string): string[] {
  const items = [""];
  let depth = 0;
  for (const [token] of text.matchAll(/"(?:[^"\\]|\\.)*"|./gs)) {
    if ("[{".includes(token)) depth++;
    if ("]}".includes(token)) depth--;
    if (token === "," && depth === 0) items.push("");
    else items[items.length - 1] += token;
  }
  return items.map((item) => item.trim());
}

function rangeValues(text: string): number[] {
  const [, from, to, times, by = "1"] = RANGE.exec(text) ?? [];
  if (from === undefined) throw new InputError(`"${text}" is not a range. Write it ${EXAMPLES.replace("such ", "")}.`);
  const [first, last, step] = [from, to, by].map(Number);
  if (first > last) throw new InputError(`The range ${text} is empty. Put the smaller end first.`);
  if (times ? step <= 1 || first <= 0 : step <= 0) {
    throw new InputError(
      `The range ${text} never ends. A step must be above 0; a factor above 1, from a start above 0.`,
    );
  }
  const values: number[] = [];
  for (let index = 0; ; index++) {
    // Rounded, so that three steps of 0.1 reach 0.3.
    const value = Number((times ? first * step ** index : first + step * index).toFixed(10)) || 0;
    if (value > last) return values;
    if (values.push(value) > MOST_COMBINATIONS) refuseSize(`The range ${text} has too many values`);
  }
}

function valuesOf(key: string, list: string): unknown[] {
  const values = splitList(list).flatMap((item): unknown[] => {
    if (item === "") throw new InputError(`--param ${key} has an empty value. Take out the extra comma.`);
    return /^[-\d.][^"[{]*\.\.|^\.\./.test(item) ? rangeValues(item) : [parseParamValue(item)];
  });
  return [...new Map(values.map((value) => [JSON.stringify(value), value])).values()];
}

/** Reads `key=values` pairs, as `cbp sweep --param` takes them. */
export function parseGrid(pairs: readonly string[]): Grid {
  if (pairs.length === 0) throw new InputError(`A sweep needs --param with the values to try, ${EXAMPLES}.`);
  const grid = new Map<string, unknown[]>();
  for (const pair of pairs) {
    const [, key, list] = /^\s*([^=\s]+)\s*=(.+)$/s.exec(pair) ?? [];
    if (!key) throw new InputError(`--param needs key=values, ${EXAMPLES}; not "${pair}".`);
    if (grid.has(key))
      throw new InputError(`--param ${key} is given twice. Put all its values in one list: ${key}=1,2.`);
    grid.set(key, valuesOf(key, list));
  }
  const size = [...grid.values()].reduce((product, values) => product * values.length, 1);
  if (size > MOST_COMBINATIONS) refuseSize(`That is ${formatCount(size)} combinations`);
  return grid;
}

/** The last parameter changes fastest. */
export function combinationsOf(grid: Grid): EntryParams[] {
  return [...grid].reduce<EntryParams[]>(
    (partial, [key, values]) => partial.flatMap((params) => values.map((value) => ({ ...params, [key]: value }))),
    [{}],
  );
}
