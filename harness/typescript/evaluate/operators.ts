import { type Operand, type Operator, Variable } from "../../compiler/ir.js";
import { power } from "../../support/power.js";
import { distribute, mapOptions, select } from "./branching.js";
import type { Context } from "./context.js";
import type { Flow } from "./flow.js";
import { describe, refuseOpaque, refuseString } from "./refusals.js";
import { noteIfNeverEqual, noteIfNotANumber } from "./slips.js";
import type { Possible } from "./values.js";
import {
  Choice,
  HeapObject,
  IMPOSSIBLE,
  isBoolean,
  isNumber,
  isPrimitive,
  isState,
  type Option,
  operandOf,
  optionsOf,
  TEXT,
  type Value,
} from "./values.js";

type Fold = (a: number, b: number) => number | boolean;

const FOLDS: Partial<Record<Operator, Fold>> = {
  "+": (a, b) => a + b,
  "-": (a, b) => a - b,
  "*": (a, b) => a * b,
  "/": (a, b) => a / b,
  "%": (a, b) => a % b,
  "&": (a, b) => a & b,
  "|": (a, b) => a | b,
  "^": (a, b) => a ^ b,
  "<<": (a, b) => a << b,
  ">>": (a, b) => a >> b,
  ">>>": (a, b) => a >>> b,
  "<": (a, b) => a < b,
  "<=": (a, b) => a <= b,
  "==": (a, b) => a === b,
  negate: (a) => -a,
  pow: power,
};

/** Applies an operator to numbers: now if they are constant, else at run time. */
export function apply(flow: Flow, operator: Operator, ...operands: Operand[]): Variable | number | boolean {
  if (operator === "pow" && operands[1] === 2) return apply(flow, "*", operands[0], operands[0]);
  if (operands.some((operand) => operand instanceof Variable)) return flow.compute(operator, operands);
  const fold = FOLDS[operator] ?? (Math[operator as "max"] as Fold);
  return fold(...(operands as [number, number]));
}

export function arithmetic(flow: Flow, operator: Operator, ...operands: Operand[]): Operand {
  return apply(flow, operator, ...operands) as Operand;
}

export function truthy(flow: Flow, value: Value): boolean | Variable {
  return mapOptions(flow, value, (option) => {
    if (option instanceof Variable) return option.isBoolean ? option : flow.compute("truthy", [option]);
    if (option === TEXT) return refuseString(flow);
    return option instanceof HeapObject && option.name === "BigInt" ? refuseOpaque(flow, option) : Boolean(option);
  }) as boolean | Variable;
}

export function not(flow: Flow, condition: boolean | Variable): boolean | Variable {
  return typeof condition === "boolean" ? !condition : flow.compute("not", [condition]);
}

export function isNullish(flow: Flow, value: Value): boolean | Variable {
  return mapOptions(flow, value, (option) => option === undefined || option === null) as boolean | Variable;
}

function toPrimitive(context: Context, value: Value): Value {
  const { flow } = context;
  if (!optionsOf(value).some((option) => option instanceof HeapObject)) return value;
  const kindOf = (option: Option): unknown => option instanceof HeapObject && option.kind;
  return distribute(flow, value, kindOf, (narrowed, example) => {
    if (!(example instanceof HeapObject)) return narrowed;
    if (example.kind === "opaque") refuseOpaque(flow, example);
    const method = example.kind === "handle" ? undefined : context.get(narrowed, "valueOf");
    if (optionsOf(method).every((option) => option instanceof HeapObject && option.callable)) {
      const result = context.call(method, narrowed, []);
      if (!optionsOf(result).some((option) => option instanceof HeapObject)) return result;
    }
    const fix = isState(example) ? "Read the declared value with .get()." : "Take the number out of it first.";
    const message = `This uses ${describe(example)} as a number. ${fix}`;
    return value instanceof Choice ? flow.fault("runtime-error", message) : flow.refuse("unsupported", message);
  });
}

/** JavaScript's ToNumber. A run-time boolean is returned as it is: it is already 0 or 1. */
export function toOperand(context: Context, value: Value): Operand {
  const { flow } = context;
  noteIfNotANumber(context, value);
  if (isNumber(value) || isBoolean(value)) return operandOf(value);
  return mapOptions(flow, toPrimitive(context, value), (option) => {
    if (option instanceof Variable) return asNumber(flow, option);

    return option === TEXT ? refuseString(flow) : Number(option);
  }) as Operand;
}

export function asNumber(flow: Flow, operand: Operand): Operand {
  return operand instanceof Variable && operand.isBoolean ? flow.compute("copy", [operand]) : operand;
}

function optionsEqual(context: Context, left: Option, right: Option, loose: boolean): Value {
  const { flow } = context;
  if (left === TEXT || right === TEXT) return refuseString(flow);
  // biome-ignore lint/suspicious/noDoubleEquals: this is the entrant's `==`.
  if (isPrimitive(left) && isPrimitive(right)) return loose ? left == right : left === right;
  for (const side of [left, right]) if (side instanceof HeapObject && side.name === "BigInt") refuseOpaque(flow, side);
  if (left instanceof HeapObject && right instanceof HeapObject) {
    if (left !== right && left.born > 0 && right.born > 0 && (left.summary || right.summary)) {
      flow.refuse(
        "unsupported",
        "An object that a loop carries in two variables cannot be compared by identity. Compare a field.",
      );
    }
    return left === right;
  }
  if ([left, right].some((side) => side === undefined || side === null)) return false;
  if (left instanceof HeapObject || right instanceof HeapObject) {
    return (
      loose &&
      flow.refuse("unsupported", "This `==` compares an object with a number. Take the number out of it first.")
    );
  }
  const sameType = (isNumber(left) && isNumber(right)) || (isBoolean(left) && isBoolean(right));
  return (sameType || loose) && flow.compute("==", [toOperand(context, left), toOperand(context, right)]);
}

export function equal(context: Context, left: Value, right: Value, loose = false): boolean | Variable {
  const { flow } = context;
  if (left instanceof Choice && right instanceof Choice && left.selector === right.selector) {
    // One selector picks both, so only options at the same position can meet.
    const pairs: Possible<Value>[] = left.options.map((a, position): Possible<Value> => {
      const b: Possible<Option> = position < right.options.length ? right.options[position] : IMPOSSIBLE;
      return a === IMPOSSIBLE || b === IMPOSSIBLE ? IMPOSSIBLE : optionsEqual(context, a, b, loose);
    });
    if (pairs.some((pair) => pair !== IMPOSSIBLE)) return select(flow, left.selector, pairs) as boolean | Variable;
  }
  const plain = (option: Option): boolean =>
    option === undefined || (option instanceof HeapObject && option.born === 0 && option.kind !== "opaque");
  if (
    left instanceof Choice &&
    right instanceof Choice &&
    [left, right].every((side) => optionsOf(side).every(plain))
  ) {
    const numbers = new Map([...optionsOf(left), ...optionsOf(right)].map((option, number) => [option, number]));
    const [a, b] = [left, right].map((side) => mapOptions(flow, side, (option) => numbers.get(option)) as Operand);
    return apply(flow, "==", a, b) as boolean | Variable;
  }
  if (!loose) noteIfNeverEqual(flow, left, right);
  return mapOptions(flow, left, (a) => mapOptions(flow, right, (b) => optionsEqual(context, a, b, loose))) as
    | boolean
    | Variable;
}

function isText(value: Value): boolean {
  return optionsOf(value).some((option) => option === TEXT || typeof option === "string");
}

export function concatenate(flow: Flow, left: Value, right: Value): Value {
  if (!isPrimitive(left) || !isPrimitive(right)) return TEXT;
  const text = `${left}${right}`;
  flow.spend(text.length);
  return text;
}

/** Every binary operator on primitives. */
export function binary(context: Context, operator: string, leftValue: Value, rightValue: Value): Value {
  const { flow } = context;
  if (/^[=!]=/.test(operator)) {
    const same = equal(context, leftValue, rightValue, operator.length === 2);
    return operator.startsWith("!") ? not(flow, same) : same;
  }
  if (operator === "+" && (isText(leftValue) || isText(rightValue))) return concatenate(flow, leftValue, rightValue);
  const left = toPrimitive(context, leftValue);
  const right = toPrimitive(context, rightValue);
  if (isText(left) && isText(right)) refuseString(flow);
  if (operator === "+" && (isText(left) || isText(right))) return concatenate(flow, left, right);
  const [a, b] = [toOperand(context, left), toOperand(context, right)];
  if (operator === ">") return apply(flow, "<", b, a);
  if (operator === ">=") return apply(flow, "<=", b, a);
  return apply(flow, operator === "**" ? "pow" : (operator as Operator), a, b);
}

export function typeName(flow: Flow, value: Value): Value {
  return mapOptions(flow, value, (option) => {
    if (option instanceof Variable) return option.isBoolean ? "boolean" : "number";
    if (!(option instanceof HeapObject)) return option === TEXT ? "string" : typeof option;
    if (option.kind === "opaque") return refuseOpaque(flow, option);
    const namespace = /^(Math|JSON|console|globalThis|performance)$|\.prototype$/.test(option.name ?? "");
    return option.callable || (option.kind === "builtin" && !namespace) ? "function" : "object";
  });
}
