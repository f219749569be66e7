import type { Operator } from "../../compiler/ir.js";
import { type Access, type Operand, Variable } from "../../compiler/ir.js";
import { type Declaration, isScratch, isStored, valueRange } from "../../program/declarations.js";
import { strideFor } from "../../program/layout.js";
import { REPORT } from "../../program/reports.js";
import { mapOptions } from "./branching.js";
import type { Context } from "./context.js";
import type { Flow } from "./flow.js";
import type { NoteOf } from "./notes.js";
import { apply, arithmetic, asNumber, toOperand, truthy } from "./operators.js";
import { noteStateArguments } from "./slips.js";
import {
  type Callable,
  type Cell,
  contentOf,
  type HeapObject,
  type Option,
  operandOf,
  optionsOf,
  type Value,
} from "./values.js";

type Operation = Extract<Callable, { kind: "operation" }>;

function positionOf(option: Option): number {
  return ((option as HeapObject).callable as Operation).declaration;
}

/** Operations with one signature share their code, and look up what differs: address, size and width. */
export function operationSignature({ declarations }: Context, { declaration, name }: Operation): string {
  const { kind, signed, initial } = declarations[declaration];
  return `${kind} ${name} ${strideFor(declarations[declaration])} ${signed} ${typeof initial}`;
}

/** Its message is written when the run stops, since only then is the index known. */
export function indexFault(flow: Flow): number {
  return flow.faultNumber("index-out-of-range", "");
}

export function report(flow: Flow, what: number, operands: [Operand, Operand, Operand]): void {
  flow.deriving("to observe", () => flow.emit({ kind: "report", what, operands }));
}

/** The scoring program does nothing here, and whatever only the amount needs is dropped as dead. */
function addToStatistic(context: Context, callee: Value, args: Value[]): undefined {
  const amount = args.length > 0 ? toOperand(context, args[0]) : 1;
  if (!context.observe) return;
  const which = context.flow.deriving("to observe", () => mapOptions(context.flow, callee, positionOf) as Operand);
  report(context.flow, REPORT.statistic, [which, amount, 0]);
}

function parametersOf({ kind }: Declaration, operation: string): string[] {
  const isSingle = kind === "register" || kind === "scratch" || kind === "statistic";
  return [...(isSingle ? [] : ["index"]), ...({ set: ["value"], train: ["taken"], add: ["amount"] }[operation] ?? [])];
}

function accessScratch(context: Context, callee: Value, name: string, [given]: Value[]): Value {
  const { flow, layout, scratch, declarations } = context;
  const positions = optionsOf(callee).map(positionOf);
  const isBoolean = typeof declarations[positions[0]].initial === "boolean";
  const convert = (): Value => (isBoolean ? truthy(flow, given) : asNumber(flow, toOperand(context, given)));
  const value = name === "set" ? (convert() as Operand | boolean) : undefined;

  flow.notes.push({ kind: "access", at: flow.at, operation: name, declarations: positions, index: 0 });
  if (name === "set" && isBoolean) flow.notes.push({ kind: "answer", at: flow.at, role: "scratch", value: given });
  const inVariable = positions.find((position) => scratch.has(position));
  if (inVariable !== undefined) {
    // Where there is a choice, this pass only finds that out: its code is thrown away.
    if (new Set(positions).size > 1) for (const position of positions) context.chosenScratch.add(position);
    const cell = scratch.get(inVariable) as Cell;
    if (value === undefined) return contentOf(cell);
    flow.write(cell, value);
    return undefined;
  }
  const regions = positions.map((position) => layout.addresses[position]);
  const base = mapOptions(flow, callee, (option) => layout.addresses[positionOf(option)]) as Operand;
  const access: Access = { base, index: 0, stride: isBoolean ? 1 : 8, signed: false, regions, fault: indexFault(flow) };
  if (value !== undefined) {
    flow.emit({ kind: "store", access, value: operandOf(value) });
    return undefined;
  }
  const target = new Variable(isBoolean);
  const range = isBoolean ? { least: 0, most: 1, whole: true } : { least: -Infinity, most: Infinity, whole: false };
  flow.emit({ kind: "load", target, access, range });
  return target;
}

/** Compiles a call of a state operation. Every store to declared state is made here, cut to its declared width. */
export function accessState(context: Context, callee: Value, { declaration, name }: Operation, args: Value[]): Value {
  const { flow, layout, declarations } = context;
  const example = declarations[declaration];
  const expected = parametersOf(example, name);
  noteStateArguments(flow, example, { name, expected }, args);
  if (example.kind === "statistic") return addToStatistic(context, callee, args);
  if (example.kind === "scratch") return accessScratch(context, callee, name, args);

  const pick = (property: (declared: Declaration, position: number) => number): Operand =>
    mapOptions(flow, callee, (option) => property(declarations[positionOf(option)], positionOf(option))) as Operand;
  const each: typeof pick = (property) => flow.deriving("from declarations", () => pick(property));
  const limited = (operator: Operator, value: Operand, bound: Operand): Operand =>
    flow.deriving("from declarations", () => arithmetic(flow, operator, value, bound));
  const positions = optionsOf(callee).map(positionOf);
  const isRegister = example.kind === "register";
  if (args.length < expected.length) {
    flow.refuse("bad-call", `An argument is missing. Call it as ${name}(${expected.join(", ")}).`);
  }
  const base = pick((_, position) => layout.addresses[position]);
  const size = each(({ entries }) => entries);
  let index = isRegister ? 0 : toOperand(context, args[0]);
  const note: NoteOf<"access"> = { kind: "access", at: flow.at, operation: name, declarations: positions, index };
  flow.notes.push(note);
  if (
    typeof index !== "number" ||
    typeof size !== "number" ||
    !(Number.isInteger(index) && index >= 0 && index < size)
  ) {
    const target = new Variable();
    flow.emit({ kind: "check", target, index, size, base, fault: indexFault(flow) });
    index = target;
  }
  const regions = positions.map((position) => layout.addresses[position]);
  const access: Access = {
    base,
    index,
    stride: strideFor(example),
    signed: example.signed,
    regions,
    fault: indexFault(flow),
  };
  if (layout.shadowOffset > 0 && !isScratch(example)) {
    flow.deriving("to observe", () => {
      const marks = regions.map((address) => address + layout.shadowOffset);
      const base = each((_, position) => layout.addresses[position] + layout.shadowOffset);
      flow.emit({ kind: "store", access: { ...access, base, regions: marks }, value: 1 });
    });
  }

  const argument = args[isRegister ? 0 : 1];
  if (name === "set") {
    const given = toOperand(context, argument);
    let value: Operand;
    if (example.signed || access.stride === 4) {
      const spare = each(({ bits }) => 32 - bits);
      value = limited(example.signed ? ">>" : ">>>", limited("<<", given, spare), spare);
    } else
      value = limited(
        "&",
        given,
        each(({ bits }) => 2 ** bits - 1),
      );
    note.value = given;
    note.statement = { kind: "store", access, value };
    flow.emit(note.statement);
    return undefined;
  }
  const widest = positions.reduce((most, position) => Math.max(most, declarations[position].bits), 0);
  const [least, most] = valueRange({ bits: widest, signed: example.signed });
  const current = new Variable();
  note.statement = { kind: "load", target: current, access, range: { least, most, whole: true } };
  flow.emit(note.statement);
  if (context.observe === "reads" && isStored(example)) report(flow, REPORT.read, [base, index, current]);
  if (name === "get") return current;
  if (name === "taken") return apply(flow, "<=", 0, current);
  flow.notes.push({ kind: "answer", at: flow.at, role: "train", value: argument });
  const step = arithmetic(flow, "-", arithmetic(flow, "*", operandOf(truthy(flow, argument)), 2), 1);
  const capped = limited(
    "min",
    arithmetic(flow, "+", current, step),
    each((declared) => valueRange(declared)[1]),
  );
  flow.emit({
    kind: "store",
    access,
    value: limited(
      "max",
      capped,
      each((declared) => valueRange(declared)[0]),
    ),
  });
  return undefined;
}
