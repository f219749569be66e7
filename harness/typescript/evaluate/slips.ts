// The slips that show in one expression, as it is compiled. Those that need the whole step are in ../warnings/.

import type { AnyNode } from "acorn";
import { Variable } from "../../compiler/ir.js";
import type { Declaration } from "../../program/declarations.js";
import type { Context } from "./context.js";
import type { Flow } from "./flow.js";
import type { Option, Scope, Value } from "./values.js";
import { HeapObject, isBoolean, isNumber, isPrimitive, isState, optionsOf } from "./values.js";

const BRANCH_FIELDS = /^(pc|target|fallthrough|conditional|indirect|call|return)$/;

export function noteMissingMember(context: Context, holder: Value, key: string): void {
  const { flow } = context;
  if (flow.position.author !== "entrant") return;
  const [first] = optionsOf(holder);
  if (first instanceof Variable && BRANCH_FIELDS.test(key)) {
    const cause = `This reads "${key}" of a ${first.isBoolean ? "boolean" : "number"}, not of a branch, so it is undefined.`;
    flow.warn("swapped-arguments", `${cause} Check the order of the arguments: the hooks take (branch, taken).`);
  }
  if (!(first instanceof HeapObject)) return;
  context.lastMissing = key;
  flow.notes.push({ kind: "missing", at: flow.at, holder: first, key });
}

export function noteIfNotANumber({ flow, lastMissing }: Context, value: Value): void {
  if ((value !== undefined && !Number.isNaN(value)) || flow.position.author === "built-in") return;
  const hint = lastMissing ? ` The last name that was not found is "${lastMissing.slice(0, 60)}".` : "";
  const fix =
    value === undefined
      ? `Look for a missing argument, a misspelt name or an index outside an array.${hint}`
      : "Look for arithmetic on undefined, or 0 / 0.";
  flow.warn("not-a-number", `This uses ${String(value)} as a number, which makes the result NaN or 0. ${fix}`);
}

function sortOf(option: Option): string | undefined {
  if (isBoolean(option)) return "boolean";
  if (isNumber(option)) return "number";
  return isState(option) ? "state" : typeof option === "string" ? "string" : undefined;
}

/** The sort that a value has on every path. */
function soleSortOf(value: Value): string | undefined {
  const [first, ...others] = optionsOf(value).map(sortOf);
  return others.every((sort) => sort === first) ? first : undefined;
}

export function noteIfNeverEqual(flow: Flow, left: Value, right: Value): void {
  if (flow.position.author !== "entrant" || (isPrimitive(left) && isPrimitive(right))) return;
  const [first, second] = [soleSortOf(left), soleSortOf(right)].sort();
  if (!first || !second || first === second) return;
  if (first === "state" || second === "state") {
    flow.warn(
      "missing-get",
      "This compares the state itself, not its value, so the two are never equal. Add `.get()`.",
    );
    return;
  }
  const fix =
    first === "boolean"
      ? "Test the boolean itself, as in `taken` or `!taken`, or make it 0 or 1 with `Number(taken)`."
      : "Compare numbers with numbers.";
  flow.warn("never-equal", `A ${first} never equals a ${second}. ${fix}`);
}

/** `pc && 1023`. */
export function noteIfMaskWasMeant(flow: Flow, left: Value, right: Value): void {
  if (left instanceof Variable && !left.isBoolean && typeof right === "number" && right > 1)
    flow.warn("wrong-operator", `\`&&\` gives ${right} for every number but 0. To mask bits, write \`&\`.`);
}

/** For an expression that stands as a statement. */
export function noteIfUnused(flow: Flow, node: AnyNode, value: Value, scope: Scope): void {
  if (!scope.frame.own) return;
  if (node.type === "BinaryExpression") {
    const fix = "Check the brackets, or return, assign or set it.";
    flow.warn("unused-value", `The result of this \`${node.operator}\` is thrown away. ${fix}`);
  } else if (/^(MemberExpression|Identifier)$/.test(node.type) && value instanceof HeapObject && value.callable) {
    flow.warn("unused-value", "This only names a function. Call it, with its arguments in brackets.");
  }
}

export function noteStateArguments(
  flow: Flow,
  declared: Declaration,
  { name, expected }: { name: string; expected: string[] },
  args: Value[],
): void {
  if (flow.position.author !== "entrant") return;
  const call = `\`${name}(${expected.join(", ")})\``;
  if (args.length > expected.length) {
    const takes = ["no argument", "one argument", "two arguments"][expected.length];
    flow.warn("argument-count", `Here ${name} takes ${takes}, and ignores the rest. Call it as ${call}.`);
  } else if (args.length < expected.length && declared.kind === "scratch") {
    flow.warn("argument-count", `An argument is missing. Call it as ${call}.`);
  } else if (expected.length === 2 && declared.entries > 2 && isBoolean(args[0]) && isNumber(args[1])) {
    flow.warn("swapped-arguments", `The index is a boolean, so the arguments look swapped. Call it as ${call}.`);
  }
}
