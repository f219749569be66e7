import type { FindingCode } from "../../../support/findings.js";
import { SetupError } from "./checks.js";
import { NO_DYNAMIC_CODE, NO_MATH_RANDOM } from "./messages.js";

/** The name of each built-in, such as `Math.abs` or `Array.prototype`. */
export const builtinNames = new Map<unknown, string>();
/** The properties that each built-in began with, to tell what setup changed. */
export const pristine = new Map<unknown, PropertyDescriptorMap>();
export const boundFunctions = new WeakMap<object, unknown[]>();

function forbid(code: FindingCode, message: string): () => never {
  // biome-ignore lint/complexity/useArrowFunction: it must also fail this way under `new`.
  return function () {
    throw new SetupError(code, message);
  };
}

function removeNondeterminism(): void {
  const clock = forbid("nondeterministic", "The clock would make scores differ between runs. Use a constant.");
  Object.assign(globalThis, { Date: Object.assign(clock, { now: clock }), performance: { now: clock } });
  Math.random = forbid(
    "nondeterministic",
    `${NO_MATH_RANDOM} In setup, write a constant of your own choice, or fill a table with \`initial: { seed: 7 }\`.`,
  );
}

function removeDynamicCode(): void {
  const dynamic = forbid("dynamic-code", NO_DYNAMIC_CODE);
  dynamic.prototype = Function.prototype;
  for (const example of [() => {}, async () => {}, function* () {}, async function* () {}]) {
    Object.defineProperty(Object.getPrototypeOf(example), "constructor", { value: dynamic });
  }
  const proxy = forbid("unsupported", "A Proxy cannot be audited. Use a plain object or a class.");
  Object.assign(globalThis, { eval: dynamic, Function: dynamic, Proxy: proxy });
}

function recordBinding(): void {
  const { bind } = Function.prototype;
  Function.prototype.bind = function (this: () => unknown, receiver: unknown, ...args: unknown[]) {
    const bound = bind.call(this, receiver, ...args);
    boundFunctions.set(bound, [this, receiver, ...args]);
    return bound;
  };
}

function nameBuiltin(value: unknown, name: string): void {
  if (Object(value) === value && !builtinNames.has(value)) builtinNames.set(value, name);
}

function nameMembers(holder: object, prefix: string): void {
  const descriptors = Object.getOwnPropertyDescriptors(holder);
  pristine.set(holder, descriptors);
  for (const [key, { value }] of Object.entries(descriptors)) nameBuiltin(value, prefix + key);
}

/** Takes away what would break a guarantee, and learns the built-ins, before the entry runs. */
export function prepareRealm(): void {
  const silent = ["log", "info", "warn", "error", "debug", "trace", "table", "assert"].map((key) => [key, () => {}]);
  Object.assign(globalThis, { console: Object.fromEntries(silent) });
  removeNondeterminism();
  removeDynamicCode();
  recordBinding();
  nameMembers(globalThis, "");
  for (const holder of [Math, console, JSON, Number, Array, Object, Date, performance]) {
    nameMembers(holder, `${builtinNames.get(holder)}.`);
  }
  for (const type of [Object, Function, Array, Map, Set]) {
    const name = `${type === Function ? "Function" : type.name}.prototype`;
    builtinNames.set(type.prototype, name);
    nameMembers(type.prototype, `${name}.`);
  }
  builtinNames.set(Function, "Function");
}
