import { type Operand, Variable } from "../../compiler/ir.js";
import type { Flow } from "./flow.js";
import { Choice, IMPOSSIBLE, isBoolean, isNumber, type Option, operandOf, optionsOf, type Value } from "./values.js";

export const NUMBER: unique symbol = Symbol("number");
export const BOOLEAN: unique symbol = Symbol("boolean");

export type Assignment = [target: Variable, source: Operand];

/** One value in place of several that arrive by different paths: a variable for numbers, one for booleans, and a selector. */
export class Join {
  /** The position in the resulting choice of each kind of option. */
  readonly #slots = new Map<unknown, number>();
  readonly #number = new Variable();
  readonly #boolean = new Variable(true);
  readonly #selector = new Variable();

  protected slotKey(option: Option): unknown {
    return isNumber(option) ? NUMBER : isBoolean(option) ? BOOLEAN : option;
  }

  protected slotValue(key: unknown): Option {
    return key === NUMBER ? this.#number : key === BOOLEAN ? this.#boolean : (key as Option);
  }

  /** Makes room for `value`, and says whether that took a change. */
  admit(value: Value): boolean {
    const before = this.#slots.size;
    for (const option of optionsOf(value)) {
      const key = this.slotKey(option);
      if (!this.#slots.has(key)) this.#slots.set(key, this.#slots.size);
    }
    return this.#slots.size > before;
  }

  value(): Value {
    const options = [...this.#slots.keys()].map((key) => this.slotValue(key));
    return options.length === 1 ? options[0] : new Choice(this.#selector, options);
  }

  /** Emits what it takes to make `value()` equal `value`; with no value, any will do. Every variable is assigned. */
  assignments(flow: Flow, value: Value | typeof IMPOSSIBLE): Assignment[] {
    const assignments: Assignment[] = [];
    const pick = (wanted: (option: Option) => Operand | undefined): Operand => {
      if (value === IMPOSSIBLE) return 0;
      if (!(value instanceof Choice)) return wanted(value) ?? 0;
      return pickOperand(
        flow,
        value.selector,
        value.options.map((option) => (option === IMPOSSIBLE ? undefined : wanted(option))),
      );
    };
    if (this.#slots.has(NUMBER))
      assignments.push([this.#number, pick((option) => (isNumber(option) ? option : undefined))]);
    if (this.#slots.has(BOOLEAN)) {
      assignments.push([this.#boolean, pick((option) => (isBoolean(option) ? operandOf(option) : undefined))]);
    }
    if (this.#slots.size > 1)
      assignments.push([this.#selector, pick((option) => this.#slots.get(this.slotKey(option)))]);
    return assignments;
  }
}

/** The operand at `selector`: a look-up among the constants, then one test for each run-time candidate. */
export function pickOperand(
  flow: Flow,
  selector: Variable,
  operands: (Operand | undefined)[],
  isBoolean = false,
): Operand {
  flow.spend(operands.length >> 2);
  const constants = operands.map((operand) => (operand instanceof Variable ? undefined : operand));
  let picked: Operand | undefined = constants.find((constant) => constant !== undefined);
  if (constants.some((constant) => constant !== undefined && !Object.is(constant, picked))) {
    picked = flow.lookup(selector, constants, isBoolean);
  }
  operands.forEach((operand, position) => {
    if (!(operand instanceof Variable) || operand === picked) return;
    if (picked === undefined) picked = operand;
    else picked = flow.compute("select", [flow.compute("==", [selector, position]), operand, picked], isBoolean);
  });
  return picked ?? 0;
}
