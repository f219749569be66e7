// Values of the wrong sort.

import type { AnyNode } from "acorn";
import { Variable } from "../../compiler/ir.js";
import { BIT, within } from "../../compiler/optimise/ranges.js";
import { BRANCH } from "../evaluate/read.js";
import { describe } from "../evaluate/refusals.js";
import type { Option } from "../evaluate/values.js";
import { HeapObject, isBoolean, isNumber, isState, optionsOf } from "../evaluate/values.js";
import { type Evidence, notesOf, rangeOf, type Slip } from "./evidence.js";
import { groupedBy } from "./groups.js";
import { isNothing, lastName } from "./outline.js";

const ADVICE = {
  predict: ["predict returns", "Return a boolean, such as `counters.taken(index)` or `counter >= threshold`."],
  train: ["The outcome given to train is", "Give it a boolean, such as `taken`."],
  scratch: ["This scratch started as a boolean, and is given", "For a number, start it as `state.scratch(0)`."],
} as const;

/** What is wrong with an option as a boolean. A number that is only ever 0 or 1 does as well as one. */
function faultAsBoolean(option: Option): string | undefined {
  if (isBoolean(option)) return undefined;
  if (option === undefined || option === null) return "nothing on some paths, which counts as false";
  if (!isNumber(option))
    return `${describe(option)}, which ${option === "" ? "counts as false" : "always counts as true"}`;
  const range = rangeOf(option);
  if (!range || within(range, BIT)) return undefined;
  return `a number, and every number but 0 counts as true${range.least < 0 ? ", -1 too" : ""}`;
}

export function* wrongAnswers(evidence: Evidence): Iterable<Slip> {
  for (const { at, role, value } of notesOf(evidence, "answer")) {
    const fault = optionsOf(value).map(faultAsBoolean).find(Boolean);
    if (optionsOf(value).every(isState)) {
      const message = `${ADVICE[role][0]} the state itself, which always counts as true. Add \`.get()\`.`;
      yield { at, code: "missing-get", message };
    } else if (fault) yield { at, code: "not-a-boolean", message: `${ADVICE[role][0]} ${fault}. ${ADVICE[role][1]}` };
  }
}

const DECLARES = /^(table|register|counters|scratch|scratchTable|create[A-Z]\w*|fold)$/;

/** Whether the test asks if the state is there at all, as after `const extra = wanted ? state.table(…) : undefined`. */
function asksIfPresent({ outline }: Evidence, node: AnyNode): boolean {
  const name = lastName(node);
  if (name === undefined) return false;
  const values = outline.valuesOf(name);
  const isUncertain = (value: AnyNode): boolean =>
    isNothing(value) ||
    /^(Conditional|Logical|Chain)Expression$/.test(value.type) ||
    (outline.parentOf(value).type === "AssignmentExpression" &&
      outline.around(value).some(({ type }) => type === "IfStatement" || type === "SwitchCase"));
  if (values.some(isUncertain) || outline.isTypedOptional(name)) return true;
  const declares = (value: AnyNode): boolean =>
    value.type === "CallExpression" && DECLARES.test(lastName(value.callee) ?? "");
  if (values.length > 0 && values.every(declares)) return false;
  // It comes from elsewhere. A function that goes on to call its operations knows that it is state.
  return outline.usesOf(name, outline.around(node).at(-1)).some((use) => {
    const parent = outline.parentOf(use);
    return parent.type === "MemberExpression" && parent.object === use;
  });
}

export function* testedObjects(evidence: Evidence): Iterable<Slip> {
  for (const notes of groupedBy(notesOf(evidence, "test"), ({ node }) => node).values()) {
    const options = notes.flatMap(({ value }) => optionsOf(value));
    if (options.length === 0 || !options.every((option) => option instanceof HeapObject)) continue;
    const [[{ name, callable }], [{ at, node }]] = [options, notes];
    const isReader = callable?.kind === "operation" || (callable?.kind === "closure" && !callable.own);
    if (name === BRANCH) {
      yield {
        at,
        code: "swapped-arguments",
        message: "This tests the branch itself, which is always true. The hooks take (branch, taken), in that order.",
      };
    } else if (isReader && !asksIfPresent(evidence, node)) {
      yield {
        at,
        code: "missing-get",
        message: "This tests the function itself, which is always true. Call it, as in `.get()`.",
      };
    } else if (options.every(isState) && !asksIfPresent(evidence, node)) {
      yield { at, code: "missing-get", message: "This tests the state itself, which is always true. Add `.get()`." };
    }
  }
}

/** `counter == true`. Its strict form is found as it is compiled. */
export function* looseComparisons(evidence: Evidence): Iterable<Slip> {
  for (const { at, node, left, right } of notesOf(evidence, "binary")) {
    if ((node.operator !== "==" && node.operator !== "!=") || isBoolean(left) === isBoolean(right)) continue;
    const number = isBoolean(left) ? right : left;
    if (!(number instanceof Variable) || within(rangeOf(number) ?? BIT, BIT)) continue;
    const message =
      "This compares a number with a boolean, and only 1 equals true. Make the number a boolean first, as in `(counter >= threshold) === taken`.";
    yield { at, code: "never-equal", message };
  }
}
