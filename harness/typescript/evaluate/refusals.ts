import type { Flow } from "./flow.js";
import { HeapObject, type Option, TEXT } from "./values.js";

export function refuseString(flow: Flow): never {
  return flow.refuse(
    "unsupported",
    "The hooks cannot compute with strings. Keep a history as the bits of a number, and build a key with shifts and `^`.",
  );
}

export function refuseGrowth(flow: Flow): never {
  return flow.refuse(
    "unsupported",
    "This array grows by an amount known only at run time. To read it, use for…of or reduce; to fill it, declare state.scratchTable(entries) in setup, and keep a count.",
  );
}

export function refuseBigInt(flow: Flow): never {
  return flow.refuse(
    "unsupported",
    "The hooks cannot use BigInt. Hash in 32 bits, as in `Math.imul(pc, 0x9e3779b1) >>> 22`, and import `createShiftRegister` for a longer history.",
  );
}

/** Records a write that would outlive the branch. `what` completes "This changes …". */
export function reportUndeclared(flow: Flow, what: string, declaration: string): void {
  const cause = `This changes ${what}, so it would carry undeclared state from one branch to the next.`;
  const fix =
    declaration === A_TABLE
      ? `Declare it with ${declaration}, or with state.scratchTable(entries) if it only passes from predict to update. State holds whole numbers, so store a fraction in fixed point, as Math.round(x * 256).`
      : `Declare it with ${declaration}, with state.scratch(0) if it only passes from predict to update, or with state.statistic("name") if it only counts something.`;
  flow.report("undeclared-state", `${cause} ${fix}`);
}

export function registerFor(name: string): string {
  return `state.register(${JSON.stringify(name)}, { bits })`;
}

export const A_TABLE = "state.table(name, { entries, bits })";

/** Refuses a use of something that the snapshot does not look inside. */
export function refuseOpaque(flow: Flow, { name = "value" }: HeapObject): never {
  if (name === "state") {
    flow.refuse("late-declaration", "State is declared during setup, not in a hook. Move this declaration there.");
  }
  if (name.startsWith("Big")) refuseBigInt(flow);
  if (/Generator|Iterator|RegExp|Weak|Promise/.test(name)) {
    const cause = `This ${name} was made during setup and remembers its use, which is undeclared state.`;
    flow.refuse(
      "undeclared-state",
      `${cause} Compute with numbers, and keep what must last in ${registerFor("name")}.`,
    );
  }
  return flow.refuse(
    "unsupported",
    `The hooks cannot use this ${name}. Use numbers, booleans, arrays and plain objects.`,
  );
}

export function describe(option: Option): string {
  if (option === TEXT || typeof option === "string") return "a string";
  if (option instanceof HeapObject)
    return option.kind === "array" ? "an array" : option.callable ? "a function" : "an object";
  return typeof option === "object" && option !== null ? "a number or boolean" : String(option);
}
