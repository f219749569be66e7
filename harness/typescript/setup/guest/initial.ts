import type { Declaration, Fill } from "../../../program/declarations.js";
import { MAX_FILL_VALUES, valueRange } from "../../../program/declarations.js";
import { checkedNumber, refuseDeclaration } from "./checks.js";

type Shape = Pick<Declaration, "name" | "entries" | "bits" | "signed">;

/** The shortest start of `values` that gives all of them when it is repeated. It is found as Knuth, Morris and Pratt do. */
function shortestPattern(values: number[]): number[] {
  const borders = new Int32Array(values.length + 1).fill(-1, 0, 1);
  for (let end = 0, border = -1; end < values.length; borders[++end] = ++border) {
    while (border >= 0 && values[border] !== values[end]) border = borders[border];
  }
  return values.slice(0, values.length - borders[values.length]);
}

function seededFill(given: Record<string, unknown>, what: string, [least, most]: [number, number]): Fill {
  if (!("seed" in given) || Object.keys(given).some((key) => !["seed", "min", "max"].includes(key))) {
    refuseDeclaration(
      `${what} is an object. Give a number, a list, a function of the index, or \`{ seed: 1, min: ${least}, max: ${most} }\`.`,
    );
  }
  const min = checkedNumber(`"min" of ${what}`, given.min ?? least, least, most);
  const max = checkedNumber(`"max" of ${what}`, given.max ?? most, min, most);
  return { seed: checkedNumber(`"seed" of ${what}`, given.seed, 0, 2 ** 32 - 1), min, max };
}

/** Checks the `initial` option in any of its forms. */
export function startOf(given: unknown, shape: Shape): Pick<Declaration, "initial" | "fill"> {
  const { name, entries, bits, signed } = shape;
  const what = `"initial" of "${name}" (${bits} ${signed ? "signed" : "unsigned"} bits)`;
  const [least, most] = valueRange(shape);
  if (Object(given) !== given) return { initial: checkedNumber(what, given ?? 0, least, most) };
  const isList = Array.isArray(given) || ArrayBuffer.isView(given);
  if (!isList && typeof given !== "function")
    return { initial: 0, fill: seededFill(given as Record<string, unknown>, what, [least, most]) };
  const length = isList ? (given as number[]).length : entries;
  if (length > MAX_FILL_VALUES) {
    refuseDeclaration(
      `${what} would give over ${MAX_FILL_VALUES} values. Give a short list, which is repeated, or \`{ seed: 1 }\`.`,
    );
  }
  if (length === 0 || entries % length !== 0) {
    refuseDeclaration(
      `${what} has ${length} values for ${entries} entries. Give one for each, or a list whose length divides ${entries}, which is repeated.`,
    );
  }
  const values = Array.from({ length }, (_, index) => {
    const value = isList ? (given as number[])[index] : (given as (index: number) => number)(index);
    return Number.isInteger(value) && value >= least && value <= most
      ? value + 0
      : checkedNumber(`Entry ${index} of ${what}`, value, least, most);
  });
  // The pattern of a short list is its own: cutting it further could break the rhythm in which it repeats.
  const pattern = shortestPattern(values);
  return { initial: 0, fill: { values: length === entries || length % pattern.length === 0 ? pattern : values } };
}
