import type { Declaration, DeclarationKind } from "../../../program/declarations.js";
import { MAX_ENTRIES, MAX_NAME_LENGTH, MAX_SCRATCH_ENTRIES } from "../../../program/declarations.js";
import type { State } from "../../../sdk/primitives.js";
import { checkedNumber, refuseDeclaration, SetupError } from "./checks.js";
import { startOf } from "./initial.js";

function checkedName(prefix: string, name: unknown): string {
  if (typeof name !== "string" || name === "") {
    refuseDeclaration('A declaration starts with its name, as in state.table("tags", { entries: 256, bits: 8 }).');
  }
  if (prefix.length + name.length > MAX_NAME_LENGTH) {
    refuseDeclaration(`A name, with its scopes, may have ${MAX_NAME_LENGTH} characters. Shorten this one.`);
  }
  return prefix + name;
}

function storage(kind: "table" | "register" | "counters", name: string, options: object | undefined): Declaration {
  const given: Record<string, unknown> = { ...options };
  const known = [...(kind === "register" ? [] : ["entries"]), "bits", "signed", "initial"];
  for (const key of Object.keys(given)) {
    if (!known.includes(key)) refuseDeclaration(`"${name}" has the unknown option "${key}". Use ${known.join(", ")}.`);
  }
  if (kind === "counters" && given.signed === false) {
    refuseDeclaration(`Counters are always signed. For unsigned values, declare "${name}" with state.table.`);
  }
  const entries = kind === "register" ? 1 : checkedNumber(`"entries" of "${name}"`, given.entries, 1, MAX_ENTRIES);
  if (typeof given.bits === "number" && given.bits > 32) {
    const call =
      kind === "register"
        ? `createShiftRegister(state, "${name}", { bits: ${given.bits} })`
        : `createLocalHistories(state, "${name}", { entries: ${entries}, bits: ${given.bits} })`;
    refuseDeclaration(
      `"bits" of "${name}" is ${given.bits}, and one value has at most 32. For a longer history, import and use \`${call}\`.`,
    );
  }
  const bits = checkedNumber(`"bits" of "${name}"`, given.bits, 1, 32);
  const signed = kind === "counters" || Boolean(given.signed);
  return { kind, name, entries, bits, signed, ...startOf(given.initial, { name, entries, bits, signed }) };
}

export function duringSetup(): never {
  throw new SetupError(
    "state-in-setup",
    "State, and so createRandom, can be used only in the hooks. Give starting values in the declaration: " +
      "`initial: 1` for all entries, `initial: (index) => index & 1` for each, or `initial: { seed: 7, min: 0, max: 1 }` for random ones.",
  );
}

/** The `state` that setup receives. `implement` turns each checked declaration into its operations. */
export function createState(most: number, implement: (declaration: Declaration) => object): State {
  let count = 0;
  const declare = <Handle>(declaration: Declaration): Handle => {
    if (++count > most) {
      throw new SetupError(
        "too-many-declarations",
        `An entry may make ${most} declarations. Use one table in place of many registers.`,
      );
    }
    return Object.freeze(implement(declaration)) as Handle;
  };
  const scratch = { name: "scratch", entries: 1, bits: 32, signed: true, initial: 0 };
  const scoped = (prefix: string): State =>
    Object.freeze<State>({
      table: (name, options) => declare(storage("table", checkedName(prefix, name), options)),
      register: (name, options) => declare(storage("register", checkedName(prefix, name), options)),
      counters: (name, options) => declare(storage("counters", checkedName(prefix, name), options)),
      scratch<Handle>(initial: unknown): Handle {
        if (typeof initial !== "number" && typeof initial !== "boolean") {
          refuseDeclaration(
            "A scratch value starts as a number or a boolean, as in `state.scratch(0)`. For several numbers, write `state.scratchTable(4)`.",
          );
        }
        return declare({ ...scratch, kind: "scratch", initial });
      },
      statistic: (name) => declare({ ...scratch, kind: "statistic", name: checkedName(prefix, name) }),
      scratchTable(size, ...more: unknown[]) {
        if (typeof size !== "number") {
          const meant =
            [size, ...more]
              .map((given) => (typeof given === "number" ? given : Object(given).entries))
              .find(Number.isInteger) ?? 4;
          refuseDeclaration(
            `A scratch table takes only its number of entries. Write \`state.scratchTable(${meant})\`.`,
          );
        }
        const entries = checkedNumber("The size of a scratch table", size, 1, MAX_SCRATCH_ENTRIES);
        return declare({ ...scratch, kind: "scratchTable", entries });
      },
      scope: (name) => scoped(`${checkedName(prefix, name)}/`),
    });
  return scoped("");
}

export function operationsOf(kind: DeclarationKind): string[] {
  if (kind === "statistic") return ["add"];
  return kind === "counters" ? ["get", "set", "taken", "train"] : ["get", "set"];
}

/** The sizes that a handle shows beside its operations. */
export function sizesOf({ kind, entries, bits }: Declaration): Record<string, number> {
  if (kind === "scratch" || kind === "statistic") return {};
  if (kind === "scratchTable") return { entries };
  return kind === "register" ? { bits } : { entries, bits };
}

/** Runs the bundle's default export, and checks that it gave hooks. */
export function runSetup(exported: { default?: unknown } | undefined, state: State, params: unknown): object {
  const setup = exported?.default;
  if (typeof setup !== "function") {
    throw new SetupError("no-predictor", "No predictor is exported. Write `export default definePredictor(…)`.");
  }
  const hooks = setup(state, params);
  if (hooks instanceof Promise) {
    throw new SetupError("no-predictor", "Setup returned a promise. Remove `async`: it has nothing to wait for.");
  }
  for (const hook of ["predict", "update", "track"]) {
    if (typeof hooks?.[hook] === "function" || (hook === "track" && hooks[hook] === undefined)) continue;
    throw new SetupError(
      "no-predictor",
      `Setup returned no \`${hook}\` function. End it with \`return { predict, update }\`, and \`track\` if you need it.`,
    );
  }
  return hooks;
}
