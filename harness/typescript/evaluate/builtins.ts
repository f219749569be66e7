import type { Operand, Operator, Variable } from "../../compiler/ir.js";
import { LIBRARY } from "../../program/library.js";
import { NO_DYNAMIC_CODE, NO_MATH_RANDOM } from "../setup/guest/messages.js";
import { fork, mapOptions } from "./branching.js";
import type { Context } from "./context.js";
import { TYPED_ARRAY } from "./heap.js";
import { checkLength, enumerableKeys, newArray, newObject } from "./objects.js";
import { apply, arithmetic, asNumber, toOperand } from "./operators.js";
import { iterable, spread } from "./patterns.js";
import { A_TABLE, describe, refuseBigInt, refuseGrowth, refuseString, reportUndeclared } from "./refusals.js";
import { HeapObject, isNumber, optionsOf, TEXT, type Value } from "./values.js";

type Native = (context: Context, args: Value[], receiver: Value) => Value;

const MATH = new Set<string>([...LIBRARY, "abs", "floor", "ceil", "trunc", "sqrt", "fround", "imul", "clz32"]);
const MUTATORS = /\.prototype\.(push|pop|shift|unshift|splice|fill|reverse|sort|copyWithin|set|add|delete|clear)$/;
const MAKES_TEXT = /^(text|String|JSON\.stringify|Array\.prototype\.(join|toString))$/;

function extreme(operator: "min" | "max"): Native {
  return (context, args) => {
    const [first = Math[operator](), ...others] = args.map((value) => toOperand(context, value));
    return others.reduce<Operand>(
      (best, next) => arithmetic(context.flow, operator, best, next),
      asNumber(context.flow, first),
    );
  };
}

/** Calls `visit(element, index)` once for each element that the array can have, so that the index is a constant. */
function each(context: Context, [source, visit]: Value[]): Value {
  const { flow } = context;
  const length = context.get(source, "length") as Operand;
  const arrays = optionsOf(source).filter((option) => option instanceof HeapObject);
  if (typeof length !== "number" && !(isNumber(length) && arrays.every(({ kind }) => kind === "array")))
    refuseGrowth(flow);
  const most = typeof length === "number" ? length : Math.max(...arrays.map(({ elements }) => elements.length));
  for (let index = 0; index < checkLength(context, most); index++) {
    const present = apply(flow, "<", index, length) as boolean | Variable;
    fork(
      flow,
      present,
      () => void context.call(visit, undefined, [context.get(source, index), index]),
      () => undefined,
    );
  }
  return undefined;
}

const NATIVES: Record<string, Native> = {
  "Math.min": extreme("min"),
  "Math.max": extreme("max"),
  "Function.prototype.call": (context, [receiver, ...args], callee) => context.call(callee, receiver, args),
  "Object.keys": (context, [holder]) => newArray(context, enumerableKeys(context, holder)),
  "Array.isArray": ({ flow }, [value]) =>
    mapOptions(flow, value, (option) => option instanceof HeapObject && option.kind === "array" && !option.name),
  each,
  arrayLike: (context, [source]) =>
    source instanceof HeapObject && source.kind === "object" && !source.properties.has("#keys")
      ? source
      : iterable(context, source),
  like(context, [model, values]) {
    const type = optionsOf(model).find((option) => option instanceof HeapObject)?.name;
    return type ? newArray(context, spread(context, values), type) : values;
  },
  sortAsText: ({ flow }) =>
    flow.refuse("unsupported", "With no argument, sort compares as text. Write sort((a, b) => a - b)."),
};

/** `new Array(…)`, a typed array, or an error to throw. */
export function constructBuiltin(context: Context, name: string, args: Value[]): Value {
  const [first = 0] = args;
  const filled = (value: Value): Value[] => new Array(checkLength(context, first)).fill(value);
  if (name === "Array") return newArray(context, args.length === 1 && isNumber(first) ? filled(undefined) : args);
  if (TYPED_ARRAY.test(name)) return newArray(context, isNumber(first) ? filled(0) : spread(context, first), name);
  if (!name.endsWith("Error")) return refuseBuiltin(context, name);
  const error = newObject(context);
  error.properties.set("message", context.flow.cell(args[0]));
  return error;
}

export function refuseBuiltin({ flow }: Context, name: string): never {
  if (/^(Date|performance)\b/.test(name)) {
    flow.refuse(
      "nondeterministic",
      "The clock would make scores differ between runs. Count branches in a state.register that setup declares.",
    );
  }
  if (name === "Math.random") {
    flow.refuse(
      "nondeterministic",
      `${NO_MATH_RANDOM} Import createRandom, declare \`createRandom(state, "random")\` in setup, and call its \`below(n)\` or \`oneIn(n)\` here.`,
    );
  }
  if (name === "eval" || name === "Function") {
    flow.refuse("dynamic-code", NO_DYNAMIC_CODE);
  }
  if (name.startsWith("BigInt")) refuseBigInt(flow);
  if (/parse(Int|Float)$/.test(name)) refuseString(flow);
  if (/^(Weak)?(Map|Set)$/.test(name)) {
    flow.refuse(
      "unsupported",
      `A hook cannot make a ${name}. Use a small array, or declare state.scratchTable(entries) in setup.`,
    );
  }
  return flow.refuse(
    "unsupported",
    `The hooks cannot call ${name}. Call it during setup, or write it with loops and arithmetic.`,
  );
}

/** Compiles a call of a built-in that the prelude does not define, or returns undefined. */
export function callNative(
  context: Context,
  name: string,
  receiver: Value,
  args: Value[],
): { result: Value } | undefined {
  const { flow, heap } = context;
  const ofSetup = optionsOf(receiver).find((option) => option instanceof HeapObject && option.born === 0);
  if (ofSetup && MUTATORS.test(name)) {
    const what = /^(Map|Set)\./.exec(name)?.[1];
    reportUndeclared(flow, `${what ? `a ${what}` : describe(ofSetup)} that setup built`, A_TABLE);
    return { result: undefined };
  }
  if (Object.hasOwn(NATIVES, name)) return { result: NATIVES[name](context, args, receiver) };
  if (name.startsWith("console.")) return { result: undefined };
  if (MAKES_TEXT.test(name)) return { result: TEXT };
  if (name === "Array" || name.endsWith("Error")) return { result: constructBuiltin(context, name, args) };
  const [owner, member] = name.split(".");
  if (TYPED_ARRAY.test(owner) && (member === "from" || member === "of")) {
    return {
      result: constructBuiltin(context, owner, [context.call(heap.builtin(`Array.${member}`), undefined, args)]),
    };
  }
  if (owner !== "Math" || !MATH.has(member) || !(member in Math)) return undefined;
  const operands = Array.from({ length: Math[member as "abs"].length }, (_, position) =>
    toOperand(context, args[position]),
  );
  return { result: apply(flow, member as Operator, ...operands) };
}
