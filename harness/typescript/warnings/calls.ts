// Calls with too few, too many or swapped arguments.

import { originOf, Variable } from "../../compiler/ir.js";
import { plural } from "../../support/numbers.js";
import type { NoteOf } from "../evaluate/notes.js";
import { isBoolean } from "../evaluate/values.js";
import type { Evidence, Slip } from "./evidence.js";
import { notesOf, rangeOf } from "./evidence.js";
import { groupedBy } from "./groups.js";
import { lastName, plainName } from "./outline.js";
import { firstMissing, parameterName } from "./parameters.js";

const MOST_COMPARED = 8;
/** Names for two of a kind, which are swapped on purpose, as in `compare(b, a)`. */
const OF_A_PAIR = /^(.?|left|right|lhs|rhs|first|second|one|other)$/;

/** Only a function that is called by a name that no other has is sure to be the one that the caller had in mind. */
function isCalledByName({ outline }: Evidence, { node, callee }: NoteOf<"call">): boolean {
  const values = outline.valuesOf(lastName(node.callee) ?? "");
  return values.length > 0 && values.every((value) => value.start === callee.start);
}

function isSwapped({ node, callee, own, args }: NoteOf<"call">): boolean {
  const wanted = callee.params.slice(0, MOST_COMPARED).map(parameterName);
  const given = node.arguments.slice(0, MOST_COMPARED).map((argument) => plainName(lastName(argument) ?? ""));
  const crosses = (name: string, position: number): boolean => {
    const other = wanted.indexOf(name);
    return !OF_A_PAIR.test(name) && other >= 0 && other !== position && given[other] === wanted[position];
  };
  if (given.some(crosses)) return true;
  if (
    args.length === 2 &&
    isBoolean(args[0]) &&
    !isBoolean(args[1]) &&
    /^(taken|outcome|value|symbol)$/.test(wanted[1]) &&
    /^(pc|branch|address|index|ring)$/.test(wanted[0])
  )
    return true;
  if (own || wanted[0] !== "value") return false;
  const [value, second, third] = args;
  if (wanted[1] !== "least")
    return typeof value === "number" && second instanceof Variable && (rangeOf(second)?.most ?? 0) > 2 ** 16;
  return (
    typeof second === "number" &&
    (typeof third === "number" ? second > third : typeof value === "number" && value < second)
  );
}

export function* callSlips(evidence: Evidence): Iterable<Slip> {
  for (const [node, notes] of groupedBy(notesOf(evidence, "call"), ({ node }) => node)) {
    const [first] = notes;
    const { at, callee, own, args } = first;
    // What calls several functions in turn gives each the same arguments, and some need fewer.
    if (notes.some((note) => note.callee !== callee) || node.arguments.some(({ type }) => type === "SpreadElement"))
      continue;
    const params = evidence.allowance.pay(callee.params);
    const fix = `Call it as \`${plainName(lastName(node.callee) ?? "f")}(${params.map(parameterName).join(", ")})\`.`;
    const missing = firstMissing(evidence, callee, args.length);
    const hasExtra = args.length > params.length && params.at(-1)?.type !== "RestElement";
    if (missing)
      yield {
        at,
        code: "argument-count",
        message: `No ${parameterName(missing)} is given, so it is undefined. ${fix}`,
      };
    else if (hasExtra && (!own || isCalledByName(evidence, first))) {
      yield {
        at,
        code: "argument-count",
        message: `This function takes ${plural(params.length, "argument")}, and ignores the rest. ${fix}`,
      };
    } else if (notes.every(isSwapped))
      yield { at, code: "swapped-arguments", message: `The arguments look swapped. ${fix}` };
  }
}

/** `set(value, index)`: the second argument is what the table is read at, and the first is not. */
export function* swappedStores(evidence: Evidence): Iterable<Slip> {
  const accesses = notesOf(evidence, "access").filter(({ index }) => index instanceof Variable);
  for (const notes of groupedBy(accesses, ({ declarations }) => declarations[0]).values()) {
    const read = new Set(notes.filter(({ operation }) => operation !== "set").map(({ index }) => originOf(index)));
    for (const { at, index, value } of notes) {
      if (!(value instanceof Variable) || !read.has(originOf(value)) || read.has(originOf(index))) continue;
      yield {
        at,
        code: "swapped-arguments",
        message: "The second argument is the index that this table is read at. Call it as `set(index, value)`.",
      };
    }
  }
}
