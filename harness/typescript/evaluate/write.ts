import type { Variable } from "../../compiler/ir.js";
import { distribute, fork, mapOptions, when } from "./branching.js";
import type { Context } from "./context.js";
import { checkLength, elementOf, lateCell } from "./objects.js";
import { apply, arithmetic, toOperand } from "./operators.js";
import { arrayIndex, findSlot, withKey } from "./read.js";
import { A_TABLE, describe, refuseGrowth, registerFor, reportUndeclared } from "./refusals.js";
import { Accessor, Cell, contentOf, HeapObject, type Option, optionsOf, type Value } from "./values.js";

function reportSetupWrite({ flow }: Context, holder: HeapObject, key: string | Variable): void {
  if (typeof key !== "string" || holder.kind === "array") {
    if (holder.kind === "handle")
      flow.report("undeclared-state", "Declared state has no `[index]`. Write it with .set(index, value).");
    else reportUndeclared(flow, `${describe(holder)} that setup built`, A_TABLE);
    return;
  }
  const name = key.replace(/@\d+$/, "");
  const owner = holder.kind === "builtin" ? holder.name : `${describe(holder)} that setup built`;
  reportUndeclared(flow, `"${name}" of ${owner}`, registerFor(name.replace("#", "")));
}

function lengthCell(array: HeapObject): Cell {
  return array.properties.get("length") as Cell;
}

function grow(context: Context, array: HeapObject, length: number): void {
  context.flow.spend(checkLength(context, length) >> 4);
  while (array.elements.length < length) array.elements.push(lateCell(array));
}

function writeElement(context: Context, array: HeapObject, index: number | Variable, given: Value): void {
  const { flow } = context;
  const value = elementOf(context, array.name, given);
  const length = contentOf(lengthCell(array)) as number | Variable;
  if (typeof index === "number") {
    if (array.name && index >= array.elements.length) return;
    grow(context, array, index + 1);
    flow.write(array.elements[index] as Cell, value);
    flow.write(lengthCell(array), arithmetic(flow, "max", length, index + 1));
    return;
  }
  if (index === length) {
    grow(context, array, array.elements.length + 1);
    flow.write(lengthCell(array), flow.compute("+", [length, 1]));
  } else if (!array.name) {
    if (length === 0) refuseGrowth(flow);
    const outside = flow.compute("==", [flow.compute("index", [index, length]), length]);
    const message = "This index is outside the array. Give the array its full length first, or use state.scratchTable.";
    when(flow, outside, () => flow.fault("index-out-of-range", message));
  }
  for (const [position, cell] of (array.elements as Cell[]).entries()) {
    flow.write(
      cell,
      fork(
        flow,
        flow.compute("==", [index, position]),
        () => value,
        () => contentOf(cell),
      ),
    );
  }
}

function writeLength(context: Context, array: HeapObject, given: Value): void {
  const { flow } = context;
  let length = toOperand(context, given);
  if (typeof length === "number") grow(context, array, length);
  else {
    const limit = array.elements.length + 1;
    length = flow.compute("index", [length, limit]);
    const message =
      "A length known only at run time may shorten an array, but not lengthen it. Give the array its full length first.";
    when(flow, flow.compute("==", [length, limit]), () => flow.fault("index-out-of-range", message));
  }
  for (const [position, cell] of (array.elements as Cell[]).entries()) {
    const kept = apply(flow, "<", position, length) as boolean | Variable;
    flow.write(
      cell,
      fork(
        flow,
        kept,
        () => contentOf(cell),
        () => undefined,
      ),
    );
  }
  flow.write(lengthCell(array), length);
}

function writeLocal(context: Context, holder: HeapObject, key: string | Variable, value: Value): void {
  const { flow } = context;
  if (holder.summary) {
    flow.refuse(
      "unsupported",
      "An object that a loop carries in two variables cannot be changed. Make a new one, or use variables.",
    );
  }
  const index = typeof key === "string" ? arrayIndex(key) : key;
  if (holder.kind === "array" && index !== undefined) writeElement(context, holder, index, value);
  else if (typeof key !== "string")
    flow.refuse("unsupported", "This adds a key known only at run time. Use an array or state.scratchTable.");
  else if (holder.kind === "array" && !Number.isNaN(Number(key))) {
    flow.fault("index-out-of-range", `${key} is not an index of an array. Use a whole number from 0.`);
  } else if (holder.kind === "array" && key === "length") writeLength(context, holder, value);
  else {
    if (!holder.properties.has(key)) {
      holder.properties.set(key, lateCell(holder));
      holder.extended ||= !flow.followsAlways(holder.born, holder.madeIn);
    }
    const cell = holder.properties.get(key);
    if (!(cell instanceof Cell))
      context.flow.refuse("unsupported", `"${key}" is read-only. Copy it to a variable, and change that.`);
    flow.write(cell, value);
  }
}

/** The only way that per-branch code assigns a property. A write to anything of setup's is a finding, never code. */
export function setProperty(context: Context, holder: Value, key: Value, value: Value): void {
  const { flow } = context;
  withKey(context, key, (name) => {
    const accessorOf = (option: Option): Accessor | undefined => {
      if (
        !(option instanceof HeapObject) ||
        option.kind === "builtin" ||
        option.kind === "opaque" ||
        typeof name !== "string"
      )
        return undefined;
      const content = findSlot(context, option, name)?.content;
      return content instanceof Accessor ? content : undefined;
    };
    const kindOf = (option: Option): unknown => {
      if (accessorOf(option)) return "setter";
      return option instanceof HeapObject && option.born === 0 ? "setup" : option;
    };
    return distribute(flow, holder, kindOf, (narrowed, example) => {
      if (!(example instanceof HeapObject)) {
        return flow.fault(
          "runtime-error",
          `Cannot set a property of ${describe(example)}. Check the index that led here.`,
        );
      }
      if (accessorOf(example))
        context.call(
          mapOptions(flow, narrowed, (option) => accessorOf(option)?.set),
          narrowed,
          [value],
        );
      else if (
        example.born === 0 &&
        context.strays &&
        (example.kind === "array" || (example.kind === "object" && typeof name === "string"))
      ) {
        for (const option of optionsOf(narrowed)) context.strays.change(flow, name, option as HeapObject);
      } else if (example.born === 0) reportSetupWrite(context, example, name);
      else writeLocal(context, example, name, value);
      return undefined;
    });
  });
}
