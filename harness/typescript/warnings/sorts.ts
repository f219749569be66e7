// Values of the wrong sort.

import type { AnyNode } from "acorn";
import type { Operand } from "../../compiler/ir.js";
import { BIT, within } from "../../compiler/optimise/ranges.js";
import { BRANCH } from "../evaluate/read.js";
import { describe } from "../evaluate/refusals.js";
import type { Option } from "../evaluate/values.js";
import { HeapObject, isBoolean, isNumber, optionsOf } from "../evaluate/values.js";
import { type Evidence, groupedBy, notesOf, rangeOf, type Slip } from "./evidence.js";
import { lastName, plainName, valuesNamed } from "./names.js";

const ADVICE = {
  predict: ["predict returns", "Return a boolean, such as `counters.taken(index)` or `counter >= 2`."],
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
    if (fault) yield { at, code: "not-a-boolean", message: `${ADVICE[role][0]} ${fault}. ${ADVICE[role][1]}` };
  }
}

/** State that is always there, unlike `const extra = wanted ? state.table(…) : undefined`, which is worth testing. */
function isAlwaysDeclared({ syntax, script }: Evidence, node: AnyNode): boolean {
  const name = lastName(node);
  if (name === undefined) return true;
  const word = plainName(name).replace(/\W/g, ".");
  const guardsItsUse = new RegExp(`^ (\\?|&&) [^;:]*\\b${word}\\d*\\.get\\(`).test(
    script.code.slice(node.end, node.end + 200),
  );
  if (guardsItsUse || script.mentions(new RegExp(`\\b${word}\\?:`))) return false;
  return valuesNamed(syntax, name).every((value) => value.type === "CallExpression");
}

export function* testedObjects(evidence: Evidence): Iterable<Slip> {
  for (const notes of groupedBy(notesOf(evidence, "test"), ({ node }) => node).values()) {
    const options = notes.flatMap(({ value }) => optionsOf(value));
    if (!options.every((option) => option instanceof HeapObject)) continue;
    const [[{ kind, name, callable, properties }], [{ at, node }]] = [options, notes];
    const isState = kind === "handle" || (kind === "object" && properties.has("get"));
    const isReader = callable?.kind === "operation" || (callable?.kind === "closure" && !callable.own);
    if (name === BRANCH) {
      yield {
        at,
        code: "swapped-arguments",
        message: "This tests the branch itself, which is always true. The hooks take (branch, taken), in that order.",
      };
    } else if (isReader) {
      yield {
        at,
        code: "missing-get",
        message: "This tests the function itself, which is always true. Call it, as in `.get()`.",
      };
    } else if (isState && isAlwaysDeclared(evidence, node)) {
      yield { at, code: "missing-get", message: "This tests the state itself, which is always true. Add `.get()`." };
    }
  }
}

const KEEPS_FRACTIONS = new Set(["+", "-", "*", "%", "negate", "abs", "min", "max", "copy", "select"]);
const MAKES_FRACTIONS = new Set(["/", "sqrt", "exp", "log", "log2", "log10", "tanh"]);

export function* storedFractions(evidence: Evidence): Iterable<Slip> {
  const whole = new Set<Operand>();
  function mayBeFraction(value: Operand): boolean {
    const seen = new Set([value]);
    for (const operand of seen) {
      if (typeof operand === "number" && Number.isFinite(operand) && !Number.isInteger(operand)) return true;
      if (whole.has(operand) || rangeOf(operand)?.whole) continue;
      for (const { operator, operands, statement } of evidence.graph.definitionsOf(operand)) {
        if (MAKES_FRACTIONS.has(operator)) return true;
        const sources = statement.kind === "lookup" ? statement.table : KEEPS_FRACTIONS.has(operator) ? operands : [];
        for (const source of sources) seen.add(source ?? 0);
      }
    }
    for (const operand of seen) whole.add(operand);
    return false;
  }
  for (const { at, value } of notesOf(evidence, "access")) {
    if (value === undefined || !mayBeFraction(value)) continue;
    const fix = "Keep it in fixed point, as `Math.round(x * 256)`. If dropping it is meant, write `Math.trunc(x)`.";
    yield {
      at,
      code: "fraction-stored",
      message: `State holds whole numbers, so the fraction of this value is dropped. ${fix}`,
    };
  }
}
