import { requireWhole, show } from "./options.js";
import type { Params } from "./primitives.js";

/** One parameter: its default, which also fixes its type, and what else it may be. */
export type ParamRule =
  | { default: boolean }
  | { default: string; choices: readonly string[] }
  /** A whole number, or a list of them, from `min` (0 by default) to `max`. */
  | { default: number | readonly number[]; min?: number; max?: number }
  /** A whole number that is `undefined` unless given, for a default that depends on other parameters. */
  | { default: undefined; min?: number; max?: number };

type ParamValue<Rule extends ParamRule> = Rule extends { choices: readonly (infer Choice)[] }
  ? Choice
  : Rule["default"] extends boolean
    ? boolean
    : Rule["default"] extends number
      ? number
      : Rule["default"] extends undefined
        ? number | undefined
        : readonly number[];

/**
 * Checks an entry's `params` and fills in the defaults. A misspelt name or a bad value stops setup with a message,
 * where it would otherwise give a sweep of equal scores.
 *
 * @example
 * export default definePredictor((state, params) => {
 *   const { history, hash } = readParams(params, {
 *     history: { default: 15, min: 1, max: 30 },
 *     hash: { default: "xor", choices: ["xor", "concatenate"] },
 *   });
 *   // …
 * });
 */
export function readParams<const Rules extends Record<string, ParamRule>>(
  params: Params,
  rules: Rules,
): { [Name in keyof Rules]: ParamValue<Rules[Name]> } {
  const names = Object.keys(rules);
  const unknown = Object.keys(params).find((name) => !names.includes(name));
  if (unknown !== undefined) {
    throw new RangeError(`params: there is no ${show(unknown)}. This predictor takes ${names.join(", ") || "none"}.`);
  }
  const values: Record<string, unknown> = {};
  for (const name of names) {
    const given = Object.hasOwn(params, name) ? params[name] : undefined;
    if (given !== undefined) check(name, given, rules[name]);
    values[name] = given ?? rules[name].default;
  }
  return values as { [Name in keyof Rules]: ParamValue<Rules[Name]> };
}

function check(name: string, value: unknown, rule: ParamRule): void {
  const refuse = (expected: string): never => {
    throw new RangeError(`params: ${name} must be ${expected}, not ${show(value)}.`);
  };
  if ("choices" in rule) {
    if (!rule.choices.includes(value as string)) refuse(`one of ${rule.choices.map(show).join(", ")}`);
  } else if (typeof rule.default === "boolean") {
    if (typeof value !== "boolean") refuse("true or false");
  } else {
    const { min = 0, max } = rule as { min?: number; max?: number };
    if (!Array.isArray(rule.default)) requireWhole("params", name, value, min, max);
    else if (!Array.isArray(value) || value.length === 0) refuse(`a list of numbers such as ${show(rule.default)}`);
    else for (const item of value) requireWhole("params", `each of ${name}`, item, min, max);
  }
}
